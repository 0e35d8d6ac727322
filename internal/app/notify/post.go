package notify

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"time"
)

const (
	postTime      = 10 * time.Second
	maxRetryAfter = time.Hour
)

// failure is why a post did not get through. It is in our own words, since Go's errors and a server's
// answer can hold the URL.
type failure struct {
	reason     string
	rejected   bool // the server minds this message
	gone       bool // the server knows no such address
	retryAfter time.Duration
}

// newClient follows no redirect, which would give the URL away as the referrer, and turn the POST into a GET.
func newClient() *http.Client {
	return &http.Client{
		Timeout:       postTime,
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

func (n *Notifier) post(ctx context.Context, m message) *failure {
	body, header := m.asText(n.config.PageURL)
	if n.config.JSON {
		body, header = m.asJSON(n.config.PageURL)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, n.config.URL, bytes.NewReader(body))
	if err != nil {
		return &failure{reason: "REDBEE_NOTIFY_URL is no address"}
	}
	request.Header = header
	response, err := n.client.Do(request)
	if err != nil {
		return &failure{reason: whyUnreached(err)}
	}
	defer response.Body.Close()
	return judge(response)
}

func whyUnreached(err error) string {
	netErr, isNet := errors.AsType[net.Error](err)
	switch {
	case errors.As(err, new(*net.DNSError)):
		return "the server's name was not found; check the network and REDBEE_NOTIFY_URL"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return "the server's certificate is not trusted; check it, and this machine's clock"
	case isNet && netErr.Timeout():
		return "the server did not answer in time"
	}
	return "the server can't be reached; check the network and REDBEE_NOTIFY_URL"
}

func judge(response *http.Response) *failure {
	code := response.StatusCode
	if code/100 == 2 {
		return nil
	}
	failed := &failure{reason: fmt.Sprintf("the server answered with HTTP %d", code)}
	switch {
	case code/100 == 3:
		failed.reason += ", a redirect; set REDBEE_NOTIFY_URL to the address that it leads to"
	case code == http.StatusBadRequest, code == http.StatusRequestEntityTooLarge, code == http.StatusUnsupportedMediaType:
		failed.reason += "; check REDBEE_NOTIFY_FORMAT, which is text for ntfy, and json for Slack and Discord"
		failed.rejected = true
	case code == http.StatusTooManyRequests:
		failed.reason += ", too many messages"
	case code == http.StatusNotFound, code == http.StatusGone:
		failed.reason += "; check REDBEE_NOTIFY_URL, and then send a test"
		failed.gone = true
	case code/100 == 4:
		failed.reason += "; check REDBEE_NOTIFY_URL"
	}
	if seconds, err := strconv.ParseFloat(response.Header.Get("Retry-After"), 64); err == nil && seconds > 0 {
		failed.retryAfter = time.Duration(min(seconds, maxRetryAfter.Seconds()) * float64(time.Second))
	}
	return failed
}
