package members

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const unframed = "HTTP/1.0 200 OK\r\n\r\n"

func TestABadAnswerChangesNothingAndTellsNoSecret(t *testing.T) {
	fixed := func(answer string) http.HandlerFunc { return raw(func() string { return answer }) }
	var cuts atomic.Int32
	for _, c := range []struct {
		says   string
		answer http.HandlerFunc
	}{
		{"web page", text("\uFEFF\n<form>Log in</form>\n")},
		{"empty", text(" \r\n")},
		{"no tags", text(roll(0))},
		{"JSON", text(`{"error":"expired"}`)},
		{"row 2", text(roll(0, "m3,no number,members,no,no"))},
		{"HTTP 500", fixed("HTTP/1.0 500 " + secretKey + "\r\n\r\n" + roll(3))},
		{"HTTP 206", fixed("HTTP/1.0 206 Part\r\n\r\n" + roll(3))},
		{"HTTP 304", fixed("HTTP/1.0 304 Same\r\n\r\n")},
		{"refuses the login", fixed("HTTP/1.0 401 No\r\n\r\n")},
		{"no proper answer", fixed(secretKey + "\r\n\r\n")},
		{"no proper answer", fixed("HTTP/1.0 302 Found\r\nLocation: /%zz" + secretKey + "\r\n\r\n")},
		{"without end", func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.RequestURI, http.StatusFound) }},
		{"repeats the address", text("error,no such key " + secretKey + "\n1,2\n")},
		{"repeats the address", text("card\n" + secretToken + "\n")},
		{"cut off", fixed("HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n" + roll(3))},
		{"cut off", fixed(fmt.Sprintf("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n", len(roll(3)), roll(3)))},
		{"no line break", fixed(unframed + strings.TrimSuffix(roll(3), "\n"))},
		{"two downloads differed", raw(func() string { return unframed + roll(1+int(cuts.Add(1))) })},
		{"last row is shorter", text(roll(3) + "m4,4,mem")},
		{"larger than 64 MiB", fixed("HTTP/1.1 200 OK\r\nContent-Length: 99999999\r\n\r\n")},
		{"cut off", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Encoding", "gzip")
			packed := gzip.NewWriter(w)
			fmt.Fprint(packed, roll(3))
			packed.Flush()
		}},
	} {
		s := newSite(t)
		s.answer(text(roll(4)))
		revision := s.Directory().Revision()
		s.answer(c.answer)
		s.expect(api.MembersFailed, nil)
		status, _ := json.Marshal(s.status())
		if !strings.Contains(s.status().Message, c.says) || s.Directory().Revision() != revision {
			t.Errorf("want %q and no change: %s", c.says, status)
		}
		for _, secret := range []string{secretKey, secretToken, "127.0.0.1"} {
			if all := s.problems + string(status) + string(s.stored); strings.Contains(all, secret) {
				t.Errorf("%q shows %s: %s", c.says, secret, all)
			}
		}
		if strings.Contains(s.problems, "no number") {
			t.Errorf("a problem, which anyone may read, quotes the file: %s", s.problems)
		}
		s.answer(text(roll(4)))
		s.expect(api.MembersCurrent, nil)
	}
}

func TestWholeFilesPassHoweverTheyEnd(t *testing.T) {
	for _, answer := range []http.HandlerFunc{
		raw(func() string { return unframed + roll(3) }),
		text(strings.TrimSuffix(roll(3), "\n")),
		text("person,card,groups,label\nm1,1,members\nm3,3,members"),
		text("person;card;groups;label\nm1;1;members;a, b\nm3;3;members;\"two\nlines\""),
		func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/html")
			fmt.Fprint(w, roll(3))
		},
	} {
		s := newSite(t)
		s.answer(answer)
		s.expect(api.MembersCurrent, reasons{3: api.ReasonAllowed})
	}
}

func TestAServerThatIsSlowOrGone(t *testing.T) {
	s := newSite(t)
	s.source.client.Timeout = 50 * time.Millisecond
	s.answer(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, roll(3))
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	})
	if !strings.Contains(s.problems, "in time") {
		t.Error(s.problems)
	}
	s.source.client.Timeout = timeLimit
	s.server.Close()
	s.answer(nil)
	if !strings.Contains(s.problems, "can't be reached") || strings.Contains(s.problems, "127.0.0.1") {
		t.Error(s.problems)
	}
}

func TestTheTokenAndTheAddressStayWithTheirServer(t *testing.T) {
	s := newSite(t)
	heard := make(chan string, 4)
	listen := func(r *http.Request) { heard <- r.URL.Path + " " + r.Header.Get("Authorization") + r.Referer() }
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		listen(r)
		http.Redirect(w, r, s.server.URL+"/back", http.StatusFound)
	}))
	defer other.Close()
	s.answer(func(w http.ResponseWriter, r *http.Request) {
		listen(r)
		if next := map[string]string{"/list.csv": "/moved", "/moved": other.URL + "/away"}[r.URL.Path]; next != "" {
			http.Redirect(w, r, next, http.StatusFound)
			return
		}
		fmt.Fprint(w, roll(1))
	})
	s.expect(api.MembersCurrent, nil)
	for _, want := range []string{"/list.csv Bearer " + secretToken, "/moved Bearer " + secretToken, "/away ", "/back "} {
		if got := <-heard; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}

	secure := httptest.NewUnstartedServer(http.RedirectHandler(other.URL, http.StatusFound))
	secure.Config.ErrorLog = log.New(io.Discard, "", 0)
	secure.StartTLS()
	defer secure.Close()
	from := newSource(secure.URL, secretToken)
	if _, err := from.download(t.Context(), edition{}); err == nil || !strings.Contains(err.Error(), "certificate is not trusted") {
		t.Error(err)
	}
	from.client.Transport = secure.Client().Transport
	if _, err := from.download(t.Context(), edition{}); err == nil || !strings.Contains(err.Error(), "from https to http") || len(heard) > 0 {
		t.Error(err, len(heard))
	}
}

func TestSameServer(t *testing.T) {
	from, _ := url.Parse("http://example.org/a")
	for address, want := range map[string]bool{
		"http://EXAMPLE.org:80/b": true, "https://example.org/a": true,
		"http://files.example.org/a": false, "http://example.org:8080/a": false, "https://example.org:8443/a": false,
	} {
		if to, _ := url.Parse(address); sameServer(from, to) != want {
			t.Errorf("%s: want %v", address, want)
		}
	}
}

func TestCookiesAndThePasswordLastThroughRedirects(t *testing.T) {
	s := newSite(t)
	s.source = newSource(strings.Replace(s.server.URL, "//", "//keeper:p%40ss@", 1)+"/share", "")
	for range 2 {
		s.answer(func(w http.ResponseWriter, r *http.Request) {
			name, password, _ := r.BasicAuth()
			_, noCookie := r.Cookie("pass")
			switch {
			case name != "keeper" || password != "p@ss", (r.URL.Path == "/share") != (noCookie != nil):
				w.WriteHeader(http.StatusForbidden)
			case r.URL.Path == "/share":
				http.SetCookie(w, &http.Cookie{Name: "pass", Value: "1"})
				http.Redirect(w, r, s.server.URL+"/file", http.StatusFound)
			default:
				fmt.Fprint(w, roll(1))
			}
		})
		s.expect(api.MembersCurrent, reasons{1: api.ReasonAllowed})
	}
}

func TestARefusalBlamesTheLoginThatWasSent(t *testing.T) {
	refuse := func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }
	other := httptest.NewServer(http.HandlerFunc(refuse))
	defer other.Close()
	for _, c := range []struct {
		user, token, says string
		answer            http.HandlerFunc
	}{
		{"", "", "is published", refuse},
		{"a:b@", "", "name and password", refuse},
		{"", secretToken, "REDBEE_MEMBERS_TOKEN", refuse},
		{"a:b@", "", "another server", http.RedirectHandler(other.URL, http.StatusFound).ServeHTTP},
	} {
		s := newSite(t)
		s.source = newSource(strings.Replace(s.server.URL, "//", "//"+c.user, 1), c.token)
		s.answer(c.answer)
		if !strings.Contains(s.problems, c.says) || strings.Contains(s.problems, "TOKEN") != (c.token != "") {
			t.Errorf("want %q: %s", c.says, s.problems)
		}
	}
}

func TestOnlyKeysAreSecret(t *testing.T) {
	from := newSource("https://keeper:opensesame@docs.google.com/spreadsheets/d/e/2PACX-1vQ7/members.csv?output=csv&access_token=a%2Bbcdefgh", "")
	for text, want := range map[string]bool{
		"see https://docs.google.com/spreadsheets/d/1other/members.csv?output=csv, or ask a keeper for an access_token": false,
		"no sheet 2PACX-1vQ7": true, "bad key a+bcdefgh": true, "bad key a%2Bbcdefgh": true, "opensesame is wrong": true,
	} {
		if from.isEchoedIn([]byte(text)) != want {
			t.Errorf("%s: want %v", text, want)
		}
	}
}
