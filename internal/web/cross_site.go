package web

import (
	"fmt"
	"net/http"
	"net/url"
)

// crossSiteAdvice says why a request seems to come from another site. Over plain HTTP the browser's only
// evidence is Origin, so a proxy that changes Host makes the gateway's own page look like one.
func crossSiteAdvice(r *http.Request) string {
	const refusal = "a page on another site may not call the gateway"
	origin, err := url.Parse(r.Header.Get("Origin"))
	if err != nil || origin.Host == "" || r.Header.Get("Sec-Fetch-Site") != "" {
		return refusal
	}
	return fmt.Sprintf("%s. The browser is at %.80q, but the request's Host header says %.80q. If this is the gateway's own page "+
		"behind a proxy, have that pass on Host with its port; in nginx, proxy_set_header Host $http_host", refusal, origin.Host, r.Host)
}
