package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

type verdict int

const (
	admitted verdict = iota
	anonymous
	wrongPassword
	slowed // the password was not looked at
)

// admit judges a request's credentials. The session is nil unless a cookie let it in.
func (s *Server) admit(r *http.Request) (*session, verdict) {
	if s.config.Password == "" {
		return nil, admitted
	}
	if session := s.sessionOf(r); session != nil {
		return session, admitted
	}
	if _, password, ok := r.BasicAuth(); ok {
		return nil, s.tryPassword(r, password)
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return nil, s.tryPassword(r, token)
	}
	return nil, anonymous
}

func (s *Server) tryPassword(r *http.Request, password string) verdict {
	// Digests have one length, so the comparison doesn't tell the password's.
	given, wanted := sha256.Sum256([]byte(password)), sha256.Sum256([]byte(s.config.Password))
	verdict, warn := s.guesses.judge(sourceOf(r), subtle.ConstantTimeCompare(given[:], wanted[:]) == 1)
	if warn {
		s.config.Log.Warn().Str("from", r.RemoteAddr).Msg("wrong HTTP password")
	}
	return verdict
}

// private lets only those through who have the password or a session. A request ends with its session.
func (s *Server) private(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		session, verdict := s.admit(r)
		switch {
		case session != nil:
			ctx, release := session.bind(r.Context())
			defer release()
			next(w, r.WithContext(ctx))
		case verdict == admitted:
			next(w, r)
		case r.Method == http.MethodGet && wantsPage(r):
			redirect(w, "login")
		default:
			refuseEntry(w, r, verdict)
		}
	}
}

func refuseEntry(w http.ResponseWriter, r *http.Request, verdict verdict) {
	if verdict == slowed {
		w.Header().Set("Retry-After", strconv.Itoa(int(guessInterval.Seconds())))
		refuse(w, api.CodeBusy, "too many wrong passwords: wait a few seconds and try again")
		return
	}
	// Offered Basic, a browser would open its own prompt, from which there is no logging out.
	challenge := `Basic realm="Redbee", charset="UTF-8"`
	if strings.HasPrefix(r.UserAgent(), "Mozilla/") {
		challenge = `Bearer realm="Redbee"`
	}
	w.Header().Set("WWW-Authenticate", challenge)
	message := "wrong password"
	if verdict == anonymous {
		message = "log in, or send REDBEE_HTTP_PASSWORD as a Bearer token or by Basic with any user name"
	}
	refuseAs(w, http.StatusUnauthorized, api.CodeForbidden, message)
}

func (s *Server) loginPage(page http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if s.config.Password == "" || s.sessionOf(r) != nil {
			redirect(w, "./")
			return
		}
		page.ServeHTTP(w, r)
	}
}

func (s *Server) serveLogin(w http.ResponseWriter, r *http.Request) {
	if s.config.Password == "" {
		finish(w, r, "./")
		return
	}
	body, ok := readBody(w, r, maxBody)
	if !ok {
		return
	}
	switch verdict := s.tryPassword(r, passwordIn(body)); {
	case verdict == admitted:
		s.sessionOf(r).end()
		http.SetCookie(w, sessionCookie(r, s.sessions.start(), int(sessionLife.Seconds())))
		finish(w, r, "./")
	case !wantsPage(r):
		refuseEntry(w, r, verdict)
	case verdict == slowed:
		redirect(w, "login#wait")
	default:
		redirect(w, "login#wrong")
	}
}

// passwordIn reads JSON or a form.
func passwordIn(body []byte) string {
	var login struct{ Password string }
	if json.Unmarshal(body, &login) == nil {
		return login.Password
	}
	form, _ := url.ParseQuery(string(body)) // what can't be read is a wrong password
	return form.Get("password")
}

func (s *Server) serveLogout(w http.ResponseWriter, r *http.Request) {
	s.sessionOf(r).end()
	http.SetCookie(w, sessionCookie(r, "", -1))
	finish(w, r, "login")
}

// serveSession tells the page that it is still let in, and whether there is anything to log out of.
func (s *Server) serveSession(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, http.StatusOK, map[string]bool{"ok": true, "password": s.config.Password != ""})
}

func (s *Server) sessionOf(r *http.Request) *session {
	for _, cookie := range r.CookiesNamed(cookieName(r)) {
		if session := s.sessions.find(cookie.Value); session != nil {
			return session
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
