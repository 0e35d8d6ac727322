package members

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/version"
)

// Limits of a download.
const (
	timeLimit    = time.Minute
	sizeLimit    = sheet.MaxExportBytes // unpacked
	headerLimit  = 256 << 10
	maxRedirects = 10
)

// fault says why a download is of no use. It holds nothing of the address, the token or the answer's text.
type fault string

func (f fault) Error() string { return string(f) }

const errCutOff = fault("the download was cut off")

// edition tells one state of the file from another.
type edition struct {
	etag   string
	digest [sha256.Size]byte
}

// file is a whole download.
type file struct {
	edition
	data       []byte // nil if the server says that it has not changed
	hasRemoved bool   // it is a gateway's export, with the blocked tags that were removed there
	unframed   bool   // only the end of the connection marked its end
}

// source is the address of the list.
type source struct {
	address, token string
	client         *http.Client
}

func newSource(address, token string) *source {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.MaxResponseHeaderBytes = headerLimit
	return &source{address, token, &http.Client{Transport: transport, CheckRedirect: followRedirect, Timeout: timeLimit}}
}

// download returns the file, which may come without its data if it is the known edition.
func (s *source) download(ctx context.Context, known edition) (file, error) {
	f, err := s.get(ctx, known)
	if err != nil || f.digest == known.digest {
		return f, err
	}
	if err := checkWhole(f); err != nil || !f.unframed {
		return f, err
	}
	// A broken connection looks like the end of such a file, but hardly breaks twice at one place.
	again, err := s.get(ctx, edition{})
	if err == nil && again.digest != f.digest {
		err = fault("the server gives no length and two downloads differed, so one may have been cut off")
	}
	return f, err
}

func (s *source) get(ctx context.Context, known edition) (file, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.address, nil)
	if err != nil {
		return file{}, fault("REDBEE_MEMBERS_URL is no address")
	}
	request.Header.Set("User-Agent", "Redbee/"+version.String())
	request.Header.Set("Cache-Control", "no-cache")
	request.Header.Set("Prefer", api.PreferRemoved)
	if s.token != "" {
		request.Header.Set("Authorization", "Bearer "+s.token)
	}
	// If-Modified-Since is not used: it misses a second change within one second.
	if known.etag != "" {
		request.Header.Set("If-None-Match", known.etag)
	}
	response, err := s.client.Do(request)
	if err != nil {
		return file{}, explain(err)
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusNotModified && known.etag != "" {
		return file{edition: known}, nil
	}
	return read(response)
}

func read(response *http.Response) (file, error) {
	tooLarge := fault(fmt.Sprintf("the file is larger than %d MiB", sizeLimit>>20))
	switch code := response.StatusCode; {
	case code == http.StatusUnauthorized, code == http.StatusForbidden:
		return file{}, fault(fmt.Sprintf("the server refuses the login (HTTP %d), so check REDBEE_MEMBERS_TOKEN and its rights", code))
	case code != http.StatusOK:
		return file{}, fault(strings.TrimSpace(fmt.Sprintf("the server answered HTTP %d %s", code, http.StatusText(code))))
	case response.ContentLength > sizeLimit:
		return file{}, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, sizeLimit+1))
	switch {
	case isTimeout(err):
		return file{}, explain(err)
	case err != nil:
		return file{}, errCutOff
	case len(data) > sizeLimit:
		return file{}, tooLarge
	}
	return file{
		edition:    edition{response.Header.Get("ETag"), sha256.Sum256(data)},
		data:       data,
		hasRemoved: response.Header.Get("Preference-Applied") == api.PreferRemoved,
		unframed: response.ProtoMajor == 1 && response.ContentLength < 0 && !response.Uncompressed &&
			!slices.Contains(response.TransferEncoding, "chunked"),
	}, nil
}

// followRedirect is stricter than net/http, which gives the token to subdomains and other ports, and
// the address to anyone, as the Referer.
func followRedirect(next *http.Request, earlier []*http.Request) error {
	last := earlier[len(earlier)-1]
	switch {
	case len(earlier) > maxRedirects:
		return fault("the server redirects without end")
	case last.URL.Scheme == "https" && next.URL.Scheme != "https":
		return fault("the server redirects from https to http, where anyone could change the list")
	}
	next.Header.Del("Referer")
	if last.Header.Get("Authorization") == "" || !sameServer(last.URL, next.URL) {
		next.Header.Del("Authorization")
	}
	return nil
}

// sameServer also allows the step from http to https at their usual ports.
func sameServer(from, to *url.URL) bool {
	usual := map[string]string{"http": "80", "https": "443"}
	fromPort, toPort := cmp.Or(from.Port(), usual[from.Scheme]), cmp.Or(to.Port(), usual[to.Scheme])
	secured := fromPort == "80" && toPort == "443" && to.Scheme == "https"
	return strings.EqualFold(from.Hostname(), to.Hostname()) && (fromPort == toPort || secured)
}

// explain never passes an error's text on: those of net and net/http hold the address.
func explain(err error) fault {
	if own, ok := errors.AsType[fault](err); ok {
		return own
	}
	errno, isErrno := errors.AsType[syscall.Errno](err)
	switch {
	case errors.As(err, new(*net.DNSError)):
		return "the server's name can't be looked up"
	case isTimeout(err):
		return "the server didn't answer in time"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return "the server's certificate is not trusted, has expired or is for another name"
	case errors.Is(err, http.ErrSchemeMismatch):
		return "the server speaks http, and the address says https"
	case isErrno:
		return fault(fmt.Sprintf("the server can't be reached (%v)", errno))
	}
	return "the server gave no proper answer"
}

func isTimeout(err error) bool {
	timed, ok := errors.AsType[net.Error](err)
	return ok && timed.Timeout()
}

// isEchoedIn reports whether an answer repeats the token or a telling part of the address, as an error's text may.
func (s *source) isEchoedIn(data []byte) bool {
	const shortestSecret = 8
	parts := strings.FieldsFunc(s.address, func(r rune) bool { return strings.ContainsRune(":/@?&=#", r) })
	return s.token != "" && bytes.Contains(data, []byte(s.token)) || slices.ContainsFunc(parts, func(part string) bool {
		plain, _ := url.QueryUnescape(part)
		return len(part) >= shortestSecret && (bytes.Contains(data, []byte(part)) || plain != "" && bytes.Contains(data, []byte(plain)))
	})
}
