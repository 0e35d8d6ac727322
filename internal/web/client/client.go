// Package client calls a running gateway over HTTP.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/config"
)

const (
	dialLimit   = 5 * time.Second
	healthLimit = 10 * time.Second
	callLimit   = 330 * time.Second // tags/enroll waits up to 300 s
	maxResponse = 128 << 20

	// markHeader is on every response of a gateway. Port 8080 is a popular one.
	markHeader = "Redbee-Version"
)

// ErrNoGateway means that nothing listens at the address, or something other than a gateway.
var ErrNoGateway = errors.New("no gateway answers")

// Client calls one gateway. Goroutines may share it.
type Client struct {
	address  string
	password string
	http     *http.Client
}

// New returns a client for the gateway that runs with these settings.
func New(c config.Config) (*Client, error) {
	if c.HTTPListen == "off" {
		return nil, errors.New("REDBEE_HTTP_LISTEN is off, and this command reaches the gateway over HTTP: " +
			"set it to an address such as 127.0.0.1:8080, for the gateway too")
	}
	host, port, err := net.SplitHostPort(c.HTTPListen)
	if err != nil {
		return nil, fmt.Errorf("REDBEE_HTTP_LISTEN must be host:port: %w", err)
	}
	// Go listens on IPv4 too when it is given [::].
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return &Client{
		address:  net.JoinHostPort(host, port),
		password: c.HTTPPassword,
		http: &http.Client{
			// No proxy and no redirect: the password goes to this address alone.
			Transport:     &http.Transport{DialContext: (&net.Dialer{Timeout: dialLimit}).DialContext, DisableKeepAlives: true},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}, nil
}

// Call runs an operation. Request and result may be nil. A failed response is an *api.Error.
func (c *Client) Call(ctx context.Context, operation string, request, result any) error {
	_, err := c.Respond(ctx, operation, request, result)
	return err
}

// Respond is Call, and returns the whole response, with its revision and impact.
func (c *Client) Respond(ctx context.Context, operation string, request, result any) (response api.Response, err error) {
	var body []byte
	if request != nil {
		if body, err = json.Marshal(request); err != nil {
			return response, fmt.Errorf("write the request of %s: %w", operation, err)
		}
	}
	ctx, cancel := context.WithTimeout(ctx, callLimit)
	defer cancel()
	answer, err := c.send(ctx, http.MethodPost, "/api/"+operation, body)
	if err != nil {
		return response, err
	}
	defer answer.Body.Close()
	if err := c.decode(answer, &response); err != nil {
		return response, err
	}
	if !response.OK {
		return response, &api.Error{Code: response.Error, Message: response.Message, Field: response.Field, Text: response.Text, Advice: response.Advice}
	}
	if result == nil || len(response.Result) == 0 {
		return response, nil
	}
	if err := json.Unmarshal(response.Result, result); err != nil {
		return response, fmt.Errorf("read the result of %s: %w", operation, err)
	}
	return response, nil
}

// Health returns the reasons why the gateway is unwell. A healthy one has none.
func (c *Client) Health(ctx context.Context) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, healthLimit)
	defer cancel()
	answer, err := c.send(ctx, http.MethodGet, "/health", nil)
	if err != nil {
		return nil, err
	}
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK && answer.StatusCode != http.StatusServiceUnavailable {
		return nil, c.refusal(answer)
	}
	var health struct {
		Problems []string `json:"problems"`
	}
	err = c.decode(answer, &health)
	return health.Problems, err
}

func (c *Client) send(ctx context.Context, method, path string, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://"+c.address+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if c.password != "" {
		request.SetBasicAuth("redbee", c.password) // unlike Bearer, it carries any bytes
	}
	answer, err := c.http.Do(request)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	switch {
	case answer.Header.Get(markHeader) == "":
		err = fmt.Errorf("%w at %s: another program listens there. Set REDBEE_HTTP_LISTEN to the gateway's address", ErrNoGateway, c.address)
	case answer.StatusCode == http.StatusUnauthorized && c.password == "":
		err = &api.Error{Code: api.CodeForbidden, Message: "the gateway at " + c.address + " wants its password: set REDBEE_HTTP_PASSWORD or REDBEE_HTTP_PASSWORD_FILE"}
	case answer.StatusCode == http.StatusUnauthorized:
		err = &api.Error{Code: api.CodeForbidden, Message: "the gateway at " + c.address + " knows no such password or token: correct REDBEE_HTTP_PASSWORD"}
	default:
		return answer, nil
	}
	answer.Body.Close()
	return nil, err
}

func (c *Client) explain(ctx context.Context, err error) error {
	var failed *net.OpError
	switch {
	case errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err()
	case errors.As(err, &failed) && failed.Op == "dial":
		return fmt.Errorf("%w at %s: start it with 'redbee' (or try 'redbee demo'), or set REDBEE_HTTP_LISTEN to its address", ErrNoGateway, c.address)
	case ctx.Err() != nil:
		return fmt.Errorf("the gateway at %s took too long to answer: see its log", c.address)
	}
	return fmt.Errorf("%w at %s: it stopped in the middle of the request, or another program listens there (%w)", ErrNoGateway, c.address, errors.Unwrap(err))
}

func (c *Client) decode(answer *http.Response, into any) error {
	if err := json.NewDecoder(io.LimitReader(answer.Body, maxResponse)).Decode(into); err != nil {
		return fmt.Errorf("read the answer of the gateway at %s (%s): %w", c.address, answer.Status, err)
	}
	return nil
}

// refusal reads the failed response of a route other than /api.
func (c *Client) refusal(answer *http.Response) error {
	var response api.Response
	if err := c.decode(answer, &response); err != nil {
		return err
	}
	return &api.Error{Code: response.Error, Message: response.Message, Field: response.Field, Text: response.Text, Advice: response.Advice}
}
