package web

import (
	"net/http"

	"github.com/redbee-rfid/redbee/internal/ops"
)

// noLogin stands for the role of a route that is served to strangers.
const noLogin ops.Roles = 1 << 7

// route is a line of the table of routes.
type route struct {
	pattern string
	needs   ops.Roles // any one of them
	sites   sites
	serve   http.HandlerFunc
}

// sites says whose pages may make a browser send a request.
type sites int

const (
	ownSite sites = iota
	anySite       // a link may lead here
)

// routes names the role that each route needs. An operation's own role is in its row.
func (s *Server) routes() []route {
	return []route{
		{"POST /api/{operation...}", ops.View, ownSite, s.serveOperation},
		{"GET /live", ops.View, ownSite, s.serveLive},
		{"GET /metrics", ops.View, ownSite, s.metricsHandler().ServeHTTP},
		{"GET /history.csv", ops.View, ownSite, s.serveHistory},
		{"GET /sessions.csv", ops.View, ownSite, s.serveSessions},
		{"GET /hours.csv", ops.View, ownSite, s.serveHours},
		{"GET /tags.csv", ops.Export, ownSite, s.serveTags},
		{"GET /access.csv", ops.People | ops.Export, ownSite, s.serveAccess},
		{"GET /audit.csv", ops.Admin, ownSite, s.serveAudit},
		{"GET /backup", ops.Admin, ownSite, s.serveBackup},
		{"GET /openapi.json", ops.View, ownSite, s.serveOpenAPI},
		{"GET /session", ops.View, ownSite, s.serveSession},
		{"GET /{$}", ops.View, anySite, pageFile("index.html").ServeHTTP},

		{"GET /api/{operation...}", noLogin, anySite, refuseGet},
		{"GET /health", noLogin, anySite, s.serveHealth},
		{"GET /login", noLogin, anySite, s.serveLoginPage},
		{"POST /login", noLogin, ownSite, s.serveLogin},
		{"POST /logout", noLogin, ownSite, s.serveLogout},
		{"GET /", noLogin, anySite, serveAsset},
	}
}

// Routes returns the pattern of each route, such as "GET /live".
func (s *Server) Routes() []string { return s.patterns }

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	for _, route := range s.routes() {
		serve := route.serve
		if route.needs != noLogin {
			serve = s.private(route.needs, serve)
		}
		if route.sites == ownSite {
			serve = sameSite(serve)
		}
		mux.Handle(route.pattern, serve)
	}
	return s.protect(s.admitIngress(mux))
}
