package web

import (
	"cmp"
	"encoding/json"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
)

// askForAccount shows the parts of the login form that a site without accounts doesn't need.
var askForAccount = strings.NewReplacer(" data-named hidden", "", " data-unnamed", " hidden")

func (s *Server) serveLoginPage(w http.ResponseWriter, r *http.Request) {
	if ingressLogin(r) != nil || s.config.Accounts.Open() || s.sessionOf(r) != nil {
		redirect(w, "./")
		return
	}
	form, _ := embedded.ReadFile("page/login.html") // it is part of the program
	if s.config.Accounts.Named() {
		form = []byte(askForAccount.Replace(string(form)))
	}
	serveFile(w, r, "login.html", form)
}

func (s *Server) serveLogin(w http.ResponseWriter, r *http.Request) {
	next := s.destination(r)
	if s.config.Accounts.Open() {
		finish(w, r, cmp.Or(next, "./"))
		return
	}
	body, ok := readBody(w, r, maxBody)
	if !ok {
		return
	}
	name, password := credentialsIn(body)
	login, verdict := s.trySecret(r, name, password)
	if login != nil && !s.startSession(w, r, login) {
		verdict = wrongPassword
	}
	switch {
	case verdict == admitted:
		finish(w, r, cmp.Or(next, "./"))
	case !wantsPage(r):
		s.refuseEntry(w, r, verdict)
	case verdict == slowed:
		redirect(w, loginAddress(next)+"#wait")
	default:
		redirect(w, loginAddress(next)+"#wrong")
	}
}

// startSession replaces the browser's session. It fails if the account was changed a moment ago.
func (s *Server) startSession(w http.ResponseWriter, r *http.Request, login *accounts.Login) bool {
	s.config.Accounts.EndSession(s.sessionOf(r))
	from, _, _ := net.SplitHostPort(r.RemoteAddr) // always an address on TCP
	token := s.config.Accounts.StartSession(login, from)
	if token != "" {
		http.SetCookie(w, sessionCookie(r, token, int(accounts.SessionLife.Seconds())))
	}
	return token != ""
}

// credentialsIn reads JSON or a form.
func credentialsIn(body []byte) (account, password string) {
	var login struct{ Account, Password string }
	if json.Unmarshal(body, &login) == nil {
		return login.Account, login.Password
	}
	form, _ := url.ParseQuery(string(body)) // what can't be read is a wrong password
	return form.Get("account"), form.Get("password")
}

// loginAddress returns the address of a form that leads on to a route, or to the page.
func loginAddress(next string) string {
	if next == "" {
		return "login"
	}
	return "login?next=" + url.QueryEscape(next)
}

// destination returns the route that a login leads on to, or "" for the page. It is one of ours, so
// that no link can send a user from the form to another site.
func (s *Server) destination(r *http.Request) string {
	next := r.URL.Query().Get("next")
	path, _, _ := strings.Cut(next, "?")
	if !slices.Contains(s.patterns, "GET /"+path) {
		return ""
	}
	return next
}

func (s *Server) serveLogout(w http.ResponseWriter, r *http.Request) {
	s.config.Accounts.EndSession(s.sessionOf(r))
	http.SetCookie(w, sessionCookie(r, "", -1))
	finish(w, r, "login")
}

// serveSession tells the page that it is still let in, and whether there is anything to log out of.
func (s *Server) serveSession(w http.ResponseWriter, r *http.Request) {
	vouched := ingressLogin(r) != nil
	writeJSON(w, http.StatusOK, map[string]bool{"ok": true, "password": !vouched && !s.config.Accounts.Open(), "addon": s.config.Ingress != nil})
}

func (s *Server) sessionOf(r *http.Request) *accounts.Login {
	for _, cookie := range r.CookiesNamed(cookieName(r)) {
		if login := s.config.Accounts.BySession(cookie.Value); login != nil {
			return login
		}
	}
	return nil
}

// cookieName holds the port, since browsers share cookies between the gateways of one host.
func cookieName(r *http.Request) string { return "redbee" + (&url.URL{Host: r.Host}).Port() }

func sessionCookie(r *http.Request, token string, seconds int) *http.Cookie {
	return &http.Cookie{
		Name: cookieName(r), Value: token, Path: "/", MaxAge: seconds,
		HttpOnly: true, SameSite: http.SameSiteStrictMode,
		Secure: strings.HasPrefix(r.Header.Get("Origin"), "https://") || strings.HasPrefix(r.Header.Get("X-Forwarded-Proto"), "https"),
	}
}

func wantsPage(r *http.Request) bool { return strings.Contains(r.Header.Get("Accept"), "text/html") }

// finish sends a form on to the next page, and tells a script that all went well.
func finish(w http.ResponseWriter, r *http.Request, next string) {
	if wantsPage(r) {
		redirect(w, next)
		return
	}
	respond(w, api.Response{OK: true})
}

// redirect keeps the address relative, unlike http.Redirect, so that a proxy may serve us under a path.
func redirect(w http.ResponseWriter, to string) {
	w.Header().Set("Location", to)
	w.WriteHeader(http.StatusSeeOther)
}
