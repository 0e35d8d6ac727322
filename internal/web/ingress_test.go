package web

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/internal/ops/accounts"
)

func TestIngressLetsInOnlyNamedUsersFromTheSupervisor(t *testing.T) {
	const supervisor, other = "127.0.0.2:5000", "127.0.0.3:5000"
	handlerOf := func(ingress *Ingress) http.Handler {
		return newServer(Config{Accounts: accounts.New(accounts.Config{Vouched: true}), Ingress: ingress}).handler()
	}
	addon := handlerOf(&Ingress{From: netip.MustParseAddr("127.0.0.2"), Admins: []string{" Keeper", ""}})
	fresh := handlerOf(&Ingress{From: netip.MustParseAddr("127.0.0.2")})
	for _, c := range []struct {
		handler http.Handler
		from    string
		names   []string
		path    string
		status  int
		says    string
	}{
		{addon, supervisor, []string{"keeper"}, "/", 200, "main.js"},
		{addon, "[::ffff:127.0.0.2]:5000", []string{"keeper"}, "/session", 200, `"password":false`},
		{addon, supervisor, []string{"keeper"}, "/login", 303, ""},
		{addon, supervisor, []string{"<guest>"}, "/", 403, "an account named &#34;&lt;guest&gt;&#34;"},
		{addon, supervisor, []string{"guest"}, "/login", 403, "no role here yet"},
		{addon, supervisor, []string{"guest"}, "/css/base.css", 200, ""},
		{addon, supervisor, []string{"guest"}, "/backup", 403, "no role here yet"},
		{addon, supervisor, []string{"guest", "keeper"}, "/", 403, "say who you are"},
		{addon, supervisor, []string{""}, "/", 403, "say who you are"},
		{addon, supervisor, nil, "/", 403, "say who you are"},
		{fresh, supervisor, []string{"keeper"}, "/", 403, "no admin yet"},
		{addon, other, []string{"keeper"}, "/", 303, ""},
		{handlerOf(nil), supervisor, []string{"keeper"}, "/", 303, ""},
	} {
		r, w := httptest.NewRequest(http.MethodGet, c.path, nil), httptest.NewRecorder()
		r.RemoteAddr = c.from
		r.Header = http.Header{"Accept": {"text/html"}, "X-Forwarded-For": {"127.0.0.2"}, "X-Remote-User-Id": {"1"}, "X-Remote-User-Name": c.names}
		c.handler.ServeHTTP(w, r)
		if w.Code != c.status || !strings.Contains(w.Body.String(), c.says) {
			t.Errorf("%s as %q from %s: got %d %.200q, want %d with %q", c.path, c.names, c.from, w.Code, w.Body, c.status, c.says)
		}
		// Only a request that ingress didn't vouch for is sent to the form, and its answer may not be framed.
		framed := strings.Contains(w.Header().Get("Content-Security-Policy"), "frame-ancestors 'self'")
		if framed == strings.HasPrefix(w.Header().Get("Location"), "login") {
			t.Errorf("%s as %q from %s has the headers %v", c.path, c.names, c.from, w.Header())
		}
	}
}
