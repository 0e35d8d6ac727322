//go:build e2e

package rig

import (
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// IngressPath is where Home Assistant serves the add-on's page.
const IngressPath = "/api/hassio_ingress/token"

// Sidebar starts a Home Assistant that has a user logged in, and returns its URL. Its own page holds the add-on's
// in a frame. Like the real one it keeps Host, strips the path, streams, drops the charset, and adds its own headers both ways.
func (s *Supervisor) Sidebar(user string) string {
	fromSupervisor := &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(supervisorHost)}}
	proxy := &httputil.ReverseProxy{
		Transport: &http.Transport{DialContext: fromSupervisor.DialContext, DisableKeepAlives: true},
		ErrorLog:  log.New(io.Discard, "", 0),
		Rewrite: func(r *httputil.ProxyRequest) {
			r.Out.URL.Scheme, r.Out.URL.Host = "http", s.Page
			r.SetXForwarded()
			r.Out.Header.Set("X-Ingress-Path", IngressPath)
			r.Out.Header.Set("X-Remote-User-Id", fmt.Sprintf("%x", user))
			r.Out.Header.Set("X-Remote-User-Name", user)
			r.Out.Header.Del("Accept-Encoding")
			if r.Out.ContentLength > 0 {
				r.Out.ContentLength = -1 // ingress_stream
			}
		},
		ModifyResponse: func(r *http.Response) error {
			kind, _, _ := strings.Cut(r.Header.Get("Content-Type"), ";")
			r.Header.Set("Content-Type", kind)
			r.Header.Set("Referrer-Policy", "no-referrer")
			r.Header.Set("X-Frame-Options", "SAMEORIGIN")
			return nil
		},
	}
	mux := http.NewServeMux()
	mux.Handle(IngressPath+"/", http.StripPrefix(IngressPath, proxy))
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<!doctype html><link rel="icon" href="data:,"><body style="margin:0">`+
			`<iframe src="%s/" style="display:block;border:0;width:100vw;height:100vh"></iframe>`, IngressPath)
	})
	server := httptest.NewServer(mux)
	s.t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return server.URL
}

// Call runs an operation as the user of a Sidebar.
func (s *Supervisor) Call(sidebar, operation, request string) api.Response {
	s.t.Helper()
	response, err := http.Post(sidebar+IngressPath+"/api/"+operation, "application/json", strings.NewReader(request))
	Must(s.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	Must(s.t, err)
	return Decode[api.Response](s.t, body)
}

// MustCall is Call for an operation that must succeed. It returns the result.
func (s *Supervisor) MustCall(sidebar, operation, request string) string {
	s.t.Helper()
	response := s.Call(sidebar, operation, request)
	if !response.OK {
		s.t.Fatalf("%s %s: %s: %s", operation, request, response.Error, response.Message)
	}
	return string(response.Result)
}
