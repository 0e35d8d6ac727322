package web

import (
	"context"
	_ "embed"
	"fmt"
	"html"
	"net/http"
	"net/netip"
	"path"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
)

// Ingress is Home Assistant's proxy, which shows the page in its sidebar and names the user.
type Ingress struct {
	From   netip.Addr // the Supervisor; the same headers from any other address count for nothing
	Admins []string   // Home Assistant's user names. Any other user needs an account of their name
}

//go:embed ingress.html
var refusalHTML string

type ingressKey struct{}

// ingressLogin returns the login of a Home Assistant user, or nil if the request came another way.
func ingressLogin(r *http.Request) *accounts.Login {
	login, _ := r.Context().Value(ingressKey{}).(*accounts.Login)
	return login
}

func (i *Ingress) sent(r *http.Request) bool {
	from, err := netip.ParseAddrPort(r.RemoteAddr)
	return err == nil && from.Addr().Unmap() == i.From
}

// admitIngress gives a request from the Supervisor its user's login, or refuses it. Ingress lets in
// every user of Home Assistant, and doesn't say who is an administrator there.
func (s *Server) admitIngress(next http.Handler) http.Handler {
	ingress := s.config.Ingress
	if ingress == nil {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !ingress.sent(r) {
			next.ServeHTTP(w, r)
			return
		}
		// The sidebar is a frame of the same origin.
		const policy = "Content-Security-Policy"
		w.Header().Set(policy, strings.Replace(w.Header().Get(policy), "frame-ancestors 'none'", "frame-ancestors 'self'", 1))

		login, refusal := s.ingressUser(r)
		switch extension := path.Ext(r.URL.Path); {
		case login != nil:
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), ingressKey{}, login)))
		case r.Method == http.MethodGet && (extension == ".css" || extension == ".svg"): // for the refusal's page
			serveAsset(w, r)
		case wantsPage(r):
			w.Header().Set("Content-Type", contentTypes[".html"])
			w.WriteHeader(http.StatusForbidden)
			fmt.Fprint(w, strings.Replace(refusalHTML, "REFUSAL", html.EscapeString(refusal), 1))
		default:
			// On a 401 an open page goes to the login's address, and so shows the refusal.
			refuseAs(w, http.StatusUnauthorized, api.CodeForbidden, refusal)
		}
	})
}

func (s *Server) ingressUser(r *http.Request) (login *accounts.Login, refusal string) {
	// Of two values, one would not be the Supervisor's.
	ids, names := r.Header.Values("X-Remote-User-Id"), r.Header.Values("X-Remote-User-Name")
	if len(ids) != 1 || len(names) != 1 || strings.TrimSpace(names[0]) == "" {
		return nil, "Home Assistant didn't say who you are. Log in to it with a user name and password, and open this page again."
	}
	if login = s.config.Accounts.ByHomeAssistant(names[0], s.config.Ingress.Admins); login != nil {
		return login, ""
	}
	const option = "add %[1]q to Admins on the Configuration tab of the Redbee app, and restart the app."
	if len(s.config.Ingress.Admins) == 0 {
		return nil, fmt.Sprintf("Redbee has no admin yet. As an administrator of Home Assistant, "+option, names[0])
	}
	return nil, fmt.Sprintf("You have no role here yet. Ask an admin of Redbee to add an account named %[1]q with the roles that you need. "+
		"To get every right instead, have someone "+option, names[0])
}
