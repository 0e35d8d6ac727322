package notify

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func newLog() *alarms.Log { return alarms.New(func([]storage.Put) {}, func(...api.Problem) {}) }

func TestNamesStayText(t *testing.T) {
	const name, link = "@everyone <!channel> <@1> [a](b) *c* &\r\nd", "http://doors.example/a_b/"
	var body []byte
	var header http.Header
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ = io.ReadAll(r.Body)
		header = r.Header
	}))
	defer server.Close()
	lines, _ := fit(nil, name)
	m := message{lines: lines, alarms: []alarms.Alarm{{}}}
	plain := "@everyone <!channel> <@1> [a](b) *c* &  d"

	if failed := New(Config{URL: server.URL, PageURL: link}).post(t.Context(), m); failed != nil {
		t.Fatal(failed.reason)
	}
	if string(body) != plain+"\n"+link || header.Get("X-Click") != link || header.Get("X-Priority") != "high" {
		t.Errorf("ntfy got %q with %v", body, header)
	}

	if failed := New(Config{URL: server.URL, PageURL: link, JSON: true}).post(t.Context(), m); failed != nil {
		t.Fatal(failed.reason)
	}
	var got map[string]any
	if err := json.Unmarshal(body, &got); err != nil || header.Get("Content-Type") != "application/json" {
		t.Fatal(err, header)
	}
	for field, want := range map[string]any{
		"text":    "@\u200beveryone &lt;!channel&gt; &lt;@\u200b1&gt; [a](b) *c* &amp;  d\n" + link,
		"content": "@\u200beveryone \\<!channel\\> \\<@\u200b1\\> \\[a\\](b) \\*c\\* &  d\n" + link,
		"message": plain, "mrkdwn": false,
	} {
		if got[field] != want {
			t.Errorf("%s is %q, want %q", field, got[field], want)
		}
	}
	if !strings.Contains(string(body), `"allowed_mentions":{"parse":[]}`) {
		t.Errorf("Discord may mention someone: %s", body)
	}
}

func TestAMessageFitsDiscord(t *testing.T) {
	var lines []string
	for added := true; added; {
		lines, added = fit(lines, strings.Repeat("é@*", 2000))
	}
	if text := discordText.Replace(strings.Join(lines, "\n")); len(lines) == 0 || len(text) > maxSize || !utf8.ValidString(text) {
		t.Errorf("%d lines make %d bytes", len(lines), len(text))
	}
}

func TestAFailureKeepsTheURLSecret(t *testing.T) {
	mux := http.NewServeMux()
	mux.Handle("/secret/moved", http.RedirectHandler("/elsewhere", http.StatusTemporaryRedirect))
	mux.HandleFunc("/elsewhere", func(http.ResponseWriter, *http.Request) { t.Error("a redirect was followed") })
	mux.HandleFunc("/secret/busy", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Retry-After", "90")
		http.Error(w, r.URL.Path, http.StatusTooManyRequests)
	})
	mux.HandleFunc("/secret/cut", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	server, untrusted := httptest.NewServer(mux), httptest.NewTLSServer(mux)
	defer server.Close()
	defer untrusted.Close()
	for url, want := range map[string]string{
		server.URL + "/secret/moved": "a redirect", server.URL + "/secret/busy": "429", server.URL + "/secret": "404",
		server.URL + "/secret/cut": "can't be reached", untrusted.URL + "/secret": "certificate",
	} {
		n := New(Config{URL: url})
		if err := n.test(t.Context()); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") || strings.Contains(err.Error(), "127.") {
			t.Errorf("%s: got %v, want %q", url, err, want)
		}
	}
	if wait := New(Config{URL: server.URL + "/secret/busy"}).post(t.Context(), message{}).retryAfter; wait != 90*time.Second {
		t.Errorf("it would wait %v", wait)
	}
}
