package web

import (
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/version"
)

const (
	writeLimit = 30 * time.Second // for each piece, so a long download may go on while it moves
	writePiece = 64 << 10
)

var standardHeaders = map[string]string{
	"Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; " +
		"connect-src 'self'; manifest-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
	"X-Content-Type-Options":       "nosniff",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Referrer-Policy":              "same-origin", // with no-referrer, a form's Origin would be null
	"Cache-Control":                "no-store",
	"Redbee-Version":               version.String(), // by this the command line knows a gateway
}

// protect is what every request passes.
func (s *Server) protect(next http.Handler) http.Handler {
	return http.HandlerFunc(func(plain http.ResponseWriter, r *http.Request) {
		w := pacedWriter{plain}
		for name, value := range standardHeaders {
			w.Header().Set(name, value)
		}
		if host := (&url.URL{Host: r.Host}).Hostname(); !s.answersTo(host) {
			refuse(w, api.CodeForbidden, fmt.Sprintf("without a password the gateway doesn't answer to the name %.80q: "+
				"add it to REDBEE_HTTP_HOSTS, or set REDBEE_HTTP_PASSWORD", host))
			return
		}
		next.ServeHTTP(w, r)
	})
}

// answersTo keeps out a site that has pointed its own name at this machine (DNS rebinding).
// A login does that by itself.
func (s *Server) answersTo(host string) bool {
	host = strings.TrimSuffix(strings.ToLower(host), ".")
	_, notIP := netip.ParseAddr(host)
	return !s.config.Accounts.Open() || notIP == nil || host == "" ||
		host == "localhost" || strings.HasSuffix(host, ".localhost") || slices.Contains(s.config.Hosts, host)
}

// sameSite refuses what a page on another site makes a browser send.
func sameSite(next http.HandlerFunc) http.HandlerFunc {
	protection := http.NewCrossOriginProtection()
	return func(w http.ResponseWriter, r *http.Request) {
		// net/http lets every GET pass, but ours hold a feed or copy the database.
		asPost := *r
		asPost.Method = http.MethodPost
		if protection.Check(&asPost) != nil {
			refuse(w, api.CodeForbidden, crossSiteAdvice(r))
			return
		}
		next(w, r)
	}
}

// pacedWriter starts the time limit anew at each write, so an operation may take long and a client may not.
type pacedWriter struct{ http.ResponseWriter }

func (w pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w pacedWriter) Write(data []byte) (written int, err error) {
	for piece := range slices.Chunk(data, writePiece) {
		// Only a closed connection refuses a deadline, and the write reports that.
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeLimit))
		n, err := w.ResponseWriter.Write(piece)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}
