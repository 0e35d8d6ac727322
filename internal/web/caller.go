package web

import (
	"context"
	"crypto/sha256"
	"net/http"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
)

type verdict int

const (
	admitted verdict = iota
	anonymous
	wrongPassword
	slowed // the password was not looked at
)

// identify works out who sent a request. The login is nil unless the verdict is admitted.
func (s *Server) identify(r *http.Request) (*accounts.Login, verdict) {
	if login := ingressLogin(r); login != nil {
		return login, admitted
	}
	if s.config.Accounts.Open() {
		return &accounts.Login{Caller: ops.Caller{Name: api.ByLocal, Roles: ops.Admin}}, admitted
	}
	if login := s.sessionOf(r); login != nil {
		return login, admitted
	}
	if name, password, ok := r.BasicAuth(); ok {
		return s.tryBasic(r, name, password)
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return s.trySecret(r, "", token)
	}
	return nil, anonymous
}

// tryBasic counts a browser's wrong login once. The gateway never asks a browser for one, so it is
// likely a proxy's own, which comes with each request.
func (s *Server) tryBasic(r *http.Request, name, password string) (*accounts.Login, verdict) {
	if !fromBrowser(r) {
		return s.trySecret(r, name, password)
	}
	digest := sha256.Sum256([]byte(name + ":" + password))
	if s.guesses.repeats(digest) {
		return nil, anonymous
	}
	login, verdict := s.trySecret(r, name, password)
	if verdict == wrongPassword {
		s.guesses.remember(digest)
		return nil, anonymous
	}
	return login, verdict
}

func fromBrowser(r *http.Request) bool { return strings.HasPrefix(r.UserAgent(), "Mozilla/") }

// trySecret judges a token or a password. A password counts as wrong until the slow hash says
// otherwise, so the ration of guesses bounds the hashes too.
func (s *Server) trySecret(r *http.Request, name, secret string) (*accounts.Login, verdict) {
	if login := s.config.Accounts.ByToken(secret); login != nil {
		return login, admitted
	}
	source, login := sourceOf(r), s.config.Accounts.ByKnownPassword(name, secret)
	switch s.guesses.judge(source, login != nil) {
	case admitted:
		return login, admitted
	case slowed:
		return nil, slowed
	}
	switch login, err := s.config.Accounts.ByPassword(r.Context(), name, secret); {
	case err != nil:
		return nil, slowed
	case login != nil:
		s.guesses.forgive(source)
		return login, admitted
	}
	if s.guesses.warnings.Allow() { // without the name, which may be a password in the wrong field
		s.config.Log.Warn().Str("from", r.RemoteAddr).Msg("wrong HTTP password")
	}
	return nil, wrongPassword
}

type loginKey struct{}

// loginOf returns the login of a request that has passed private.
func loginOf(ctx context.Context) *accounts.Login { return ctx.Value(loginKey{}).(*accounts.Login) }

// private lets only those through who have one of some roles. A request ends with its login.
func (s *Server) private(needs ops.Roles, next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		login, verdict := s.identify(r)
		switch {
		case login == nil && r.Method == http.MethodGet && wantsPage(r):
			redirect(w, loginAddress(strings.TrimPrefix(r.URL.RequestURI(), "/")))
		case login == nil:
			s.refuseEntry(w, r, verdict)
		case !login.Has(needs):
			refuse(w, api.CodeForbidden, login.Need(needs, r.URL.Path).Error())
		default:
			ctx, release := login.Bind(context.WithValue(r.Context(), loginKey{}, login))
			defer release()
			next(w, r.WithContext(ctx))
		}
	}
}

func (s *Server) refuseEntry(w http.ResponseWriter, r *http.Request, verdict verdict) {
	if verdict == slowed {
		w.Header().Set("Retry-After", strconv.Itoa(int(guessInterval.Seconds())))
		refuse(w, api.CodeBusy, "too many wrong passwords: wait a few seconds and try again")
		return
	}
	// Offered Basic, a browser would open its own prompt, from which there is no logging out.
	challenge := `Basic realm="Redbee", charset="UTF-8"`
	if fromBrowser(r) {
		challenge = `Bearer realm="Redbee"`
	}
	w.Header().Set("WWW-Authenticate", challenge)
	message := "wrong password"
	switch named := s.config.Accounts.Named(); {
	case verdict == anonymous && named:
		message = "log in, or send an account's token as a Bearer token, or its name and password by Basic"
	case verdict == anonymous:
		message = "log in, or send REDBEE_HTTP_PASSWORD as a Bearer token or by Basic with any user name"
	case named:
		message = "wrong password, account or token"
	}
	refuseAs(w, http.StatusUnauthorized, api.CodeForbidden, message)
}
