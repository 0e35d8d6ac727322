package web

import (
	"encoding/base64"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/internal/ops/accounts"
)

const (
	bearer  = "Authorization: Bearer a+b c"
	asPage  = "Accept: text/html,*/*"
	browser = "User-Agent: Mozilla/5.0"
)

func startLocked(t *testing.T) fixture {
	return start(t, func(c *Config) {
		c.Accounts = accounts.New(accounts.Config{Password: "a+b c"})
		c.Health = func() []string { return []string{"the port is gone"} }
	})
}

func (f fixture) logIn() (cookieHeader string) {
	cookie, _, _ := strings.Cut(f.expect(303, "", "POST /login", "password=a%2Bb+c", asPage).header.Get("Set-Cookie"), ";")
	return "Cookie: " + cookie
}

func TestPasswordGuardsEveryRoute(t *testing.T) {
	f := startLocked(t)
	for _, line := range []string{"POST /api/status", "GET /", "GET /live", "GET /metrics", "GET /backup", "GET /history.csv", "GET /tags.csv", "GET /session"} {
		if got := f.expect(401, "forbidden", line, "").header.Get("WWW-Authenticate"); !strings.HasPrefix(got, "Basic") {
			t.Errorf("%s: a script is offered %q", line, got)
		}
		if got := f.expect(401, "forbidden", line, "", browser).header.Get("WWW-Authenticate"); strings.Contains(got, "Basic") {
			t.Errorf("%s: a browser would prompt", line)
		}
	}
	f.expect(200, "", "POST /api/status", "", bearer, "Host: any.example")
	f.expect(200, "", "POST /api/status", "", "Authorization: Basic "+base64.StdEncoding.EncodeToString([]byte("anyone:a+b c")))
	f.expect(401, "wrong password", "POST /api/status", "", "Authorization: Bearer a+b")
	f.expect(401, "", "POST /api/status", "", "Cookie: redbee=made-up", "Host: any.example")

	f.expect(503, "the port is gone", "GET /health", "", bearer)
	if body := f.expect(503, `"ok":false`, "GET /health", "").body; strings.Contains(body, "port") {
		t.Errorf("a stranger learns the reason: %s", body)
	}
}

func TestLoginAndLogout(t *testing.T) {
	f := startLocked(t)
	sentTo := func(want, line, body string, headers ...string) {
		t.Helper()
		if got := f.expect(303, "", line, body, append(headers, asPage)...).header.Get("Location"); got != want {
			t.Errorf("%s: sent to %q, want %q", line, got, want)
		}
	}
	sentTo("login", "GET /", "")
	f.expect(200, "password", "GET /login", "")
	sentTo("login#wrong", "POST /login", "password=no")
	f.expect(401, "wrong password", "POST /login", `{"password":""}`)

	for origin, secure := range map[string]bool{"http://": false, "https://": true} {
		set := f.expect(200, `"ok":true`, "POST /login", `{"password":"a+b c"}`, "Origin: "+origin+f.server.Addr()).header.Get("Set-Cookie")
		cookie, err := http.ParseSetCookie(set)
		if err != nil || !cookie.HttpOnly || cookie.SameSite != http.SameSiteStrictMode || cookie.Secure != secure {
			t.Errorf("from %s: %s", origin, set)
		}
	}

	mine, other := f.logIn(), f.logIn()
	sentTo("./", "GET /login", "", mine)
	next := f.feed(mine)
	sentTo("login", "POST /logout", "", mine)
	for next() != "" {
	}
	f.expect(401, "", "GET /session", "", mine)
	f.expect(200, `"password":true`, "GET /session", "", other)
}

func TestALoginLeadsOnToOurOwnRoutesOnly(t *testing.T) {
	f := startLocked(t)
	form := f.expect(303, "", "GET /history.csv?did=5&limit=1", "", asPage).header.Get("Location")
	for _, step := range [][3]string{
		{form, "no", form + "#wrong"},
		{form, "a%2Bb+c", "history.csv?did=5&limit=1"},
		{"login?next=//elsewhere.example", "a%2Bb+c", "./"},
		{"login?next=https://elsewhere.example/live", "a%2Bb+c", "./"},
		{"login?next=/live", "a%2Bb+c", "./"},
	} {
		if got := f.expect(303, "", "POST /"+step[0], "password="+step[1], asPage).header.Get("Location"); got != step[2] {
			t.Errorf("%s: sent to %q, want %q", step[0], got, step[2])
		}
	}
}

func TestAForgivenTryCostsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGuesses()
		for n := range 2 * strangersBurst {
			for _, from := range []netip.Prefix{source(0), source(n)} {
				if g.judge(from, false) != wrongPassword {
					t.Fatalf("try %d was put off", n)
				}
				g.forgive(from)
			}
		}
		for range guessBurst {
			g.judge(source(0), false)
		}
		if g.judge(source(0), true) != slowed {
			t.Error("right passwords bought more guesses")
		}
	})
}

func TestGuessingSparesASession(t *testing.T) {
	f := startLocked(t)
	cookie := f.logIn()
	for tries, slowedDown := 0, false; !slowedDown; tries++ {
		if tries == 100 {
			t.Fatal("guesses are not slowed")
		}
		response, err := f.open("GET /session", nil, "Authorization: Bearer no")
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		slowedDown = response.StatusCode == http.StatusTooManyRequests && response.Header.Get("Retry-After") != ""
	}
	f.expect(200, "", "POST /api/status", "", cookie)
}

func TestAProxysOwnLoginLocksNoOneOut(t *testing.T) {
	f := startLocked(t)
	basic := func(login string) string {
		return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(login))
	}
	for range 4 * guessBurst {
		f.expect(401, "log in", "GET /session", "", browser, basic("proxy:its own"))
	}
	f.expect(200, "", "GET /session", "", browser, basic("proxy:its own"), f.logIn())
	f.expect(200, "", "GET /session", "", browser, basic("anyone:a+b c"))
}

func source(n int) netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, byte(n >> 8), byte(n)}), 32)
}

func TestGuessesAreRationed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGuesses()
		want := func(from int, right bool, wanted verdict) {
			t.Helper()
			if got := g.judge(source(from), right); got != wanted {
				t.Fatalf("source %d, right %t: got verdict %d, want %d", from, right, got, wanted)
			}
		}
		var heard atomic.Int32
		var all sync.WaitGroup
		for range 200 {
			all.Go(func() {
				if got := g.judge(source(1), false); got == wrongPassword {
					heard.Add(1)
				}
			})
		}
		all.Wait()
		if heard.Load() != guessBurst {
			t.Fatalf("%d parallel guesses were heard", heard.Load())
		}
		want(1, true, slowed)
		want(2, true, admitted)
		time.Sleep(guessInterval)
		want(1, true, admitted)

		for n := 100; n < 5000; n++ {
			g.judge(source(n), false)
			time.Sleep(100 * time.Millisecond)
			if len(g.sources) > 2*strangersBurst {
				t.Fatalf("%d sources are remembered", len(g.sources))
			}
		}
		g.judge(source(3), false)
		want(4, false, slowed)
		want(2, true, admitted)
	})
}

func TestAnIPv6NetworkIsOneSource(t *testing.T) {
	of := func(address string) netip.Prefix { return sourceOf(&http.Request{RemoteAddr: address}) }
	if of("[2001:db8::1]:1") != of("[2001:db8::ffff:2]:2") || of("192.0.2.1:1") == of("192.0.2.2:1") || of("[::ffff:192.0.2.1]:1") != of("192.0.2.1:2") {
		t.Error("sources are told apart wrongly")
	}
}
