package members

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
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
	// Cookies last for one fetch: a shared link's redirects may set one and then ask for it.
	client := *s.client
	client.Jar, _ = cookiejar.New(nil) // it never fails
	f, err := s.get(ctx, &client, known)
	if err != nil || f.digest == known.digest {
		return f, err
	}
	if err := checkWhole(f); err != nil || !f.unframed {
		return f, err
	}
	// A broken connection looks like the end of such a file, but hardly breaks twice at one place.
	again, err := s.get(ctx, &client, edition{})
	if err == nil && again.digest != f.digest {
		err = fault("the server gives no length and two downloads differed, so one may have been cut off")
	}
	return f, err
}

func (s *source) get(ctx context.Context, client *http.Client, known edition) (file, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.address, nil)
	if err != nil {
		return file{}, fault("REDBEE_MEMBERS_URL is no address")
	}
	request.Header.Set("User-Agent", "Redbee/"+version.String())
	request.Header.Set("Cache-Control", "no-cache")
	request.Header.Set("Prefer", api.PreferRemoved)
	if s.token != "" {
		request.Header.Set("Authorization", "Bearer "+s.token)
	} else if user := request.URL.User; user != nil { // net/http would drop it at a redirect that names the host
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	// If-Modified-Since is not used: it misses a second change within one second.
	if known.etag != "" {
		request.Header.Set("If-None-Match", known.etag)
	}
	response, err := client.Do(request)
	if err != nil {
		return file{}, explain(err)
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusNotModified && known.etag != "" {
		return file{edition: known}, nil
	}
	if response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden {
		return file{}, s.refusal(request, response)
	}
	return read(response)
}

// refusal blames the login that the server was given.
func (s *source) refusal(first *http.Request, response *http.Response) fault {
	text := "the server refuses the login (HTTP %d), so check the name and password in REDBEE_MEMBERS_URL"
	switch {
	case first.Header.Get("Authorization") == "":
		text = "the server refuses the request (HTTP %d), so check that the list is published, and any key in REDBEE_MEMBERS_URL"
	case response.Request.Header.Get("Authorization") == "":
		text = "the address leads on to another server, which gets no login and refuses the request (HTTP %d), so use that server's address"
	case s.token != "":
		text = "the server refuses the login (HTTP %d), so check REDBEE_MEMBERS_TOKEN and its rights"
	}
	return fault(fmt.Sprintf(text, response.StatusCode))
}

func read(response *http.Response) (file, error) {
	tooLarge := fault(fmt.Sprintf("the file is larger than %d MiB", sizeLimit>>20))
	switch code := response.StatusCode; {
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
