package web

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
)

const (
	patience      = 30 * time.Second
	maxImportBody = 32<<20 + maxBody
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type fixture struct {
	*testing.T
	server *Server
	board  *status.Board
	stop   func()
}

// start runs a server whose operations echo their name and the request's length.
func start(t *testing.T, adjust func(*Config)) fixture {
	t.Helper()
	config := Config{
		Listen: "127.0.0.1:0", Log: zerolog.Nop(), TempDir: t.TempDir(), Accounts: accounts.New(accounts.Config{}),
		Operations: []ops.Operation{{Name: "tags/import", Needs: ops.People, Limit: maxImportBody}},
		Board:      status.New(api.BridgeState{Version: "1.2.3", Link: "up"}),
		Revision:   func() string { return "R1" },
		Health:     func() []string { return nil },
		Metrics:    func() Metrics { return Metrics{} },
		Backup:     func(_ context.Context, path string) error { return os.WriteFile(path, []byte("the copy"), 0o600) },
		Call: func(_ context.Context, _ ops.Caller, operation string, request []byte) api.Response {
			return result(map[string]any{"operation": operation, "bytes": len(request)})
		},
	}
	if adjust != nil {
		adjust(&config)
	}
	server, err := Listen(config)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() { server.Run(ctx); close(done) }()
	stop := func() { cancel(); <-done }
	t.Cleanup(stop)
	return fixture{t, server, config.Board, stop}
}

func result(value any) api.Response {
	data, _ := json.Marshal(value)
	return api.Response{OK: true, Result: data}
}

// open sends "METHOD /path" with headers written as "Name: value".
func (f fixture) open(line string, body io.Reader, headers ...string) (*http.Response, error) {
	method, path, _ := strings.Cut(line, " ")
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	f.Cleanup(cancel)
	request, err := http.NewRequestWithContext(ctx, method, "http://"+f.server.Addr()+path, body)
	if err != nil {
		return nil, err
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Set(name, value); name == "Host" {
			request.Host = value
		}
	}
	return (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
}

type reply struct {
	header http.Header
	body   string
}

func (f fixture) expect(status int, text, line, body string, headers ...string) reply {
	f.Helper()
	response, err := f.open(line, strings.NewReader(body), headers...)
	if err != nil {
		f.Fatal(line, err)
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status || !strings.Contains(string(data), text) {
		f.Errorf("%s %q: got %d %.300q (%v), want %d with %q", line, headers, response.StatusCode, data, err, status, text)
	}
	return reply{response.Header, string(data)}
}

// feed opens the live feed. Its function returns the next message as "name data", or "" at the end.
func (f fixture) feed(headers ...string) func() string {
	f.Helper()
	response, err := f.open("GET /live", nil, headers...)
	if err != nil || response.StatusCode != http.StatusOK {
		f.Fatal(response, err)
	}
	f.Cleanup(func() { response.Body.Close() })
	lines := bufio.NewScanner(response.Body)
	return func() string {
		for lines.Scan() {
			if name, ok := strings.CutPrefix(lines.Text(), "event: "); ok && lines.Scan() {
				return name + strings.TrimPrefix(lines.Text(), "data:")
			}
		}
		if errors.Is(lines.Err(), context.DeadlineExceeded) {
			f.Fatal("the feed neither sent nor ended")
		}
		return ""
	}
}

func TestAddressInUse(t *testing.T) {
	_, err := Listen(Config{Listen: start(t, nil).server.Addr()})
	if !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), "REDBEE_HTTP_LISTEN") {
		t.Fatal(err)
	}
}

func TestOperations(t *testing.T) {
	f := start(t, nil)
	f.expect(200, `{"bytes":9,"operation":"readers/set"}`, "POST /api/readers/set", `{"did":5}`, "Content-Type: application/x-www-form-urlencoded")
	f.expect(200, `"bytes":0`, "POST /api/status", "")
	f.expect(405, "POST", "GET /api/status", "")
	f.expect(200, `"bytes":65536`, "POST /api/tags/add", strings.Repeat(" ", maxBody))
	f.expect(413, "64 KiB", "POST /api/tags/add", strings.Repeat(" ", maxBody+1))
	f.expect(200, `"bytes":1048576`, "POST /api/tags/import", strings.Repeat(" ", 1<<20))

	unsized, err := f.open("POST /api/tags/add", io.MultiReader(strings.NewReader(strings.Repeat(" ", maxBody+1))))
	if err != nil {
		t.Fatal(err)
	}
	if unsized.Body.Close(); unsized.StatusCode != http.StatusRequestEntityTooLarge {
		t.Errorf("a large body without a length got %s", unsized.Status)
	}
}

func TestStatusFollowsTheError(t *testing.T) {
	f := start(t, func(c *Config) {
		c.Call = func(_ context.Context, _ ops.Caller, code string, _ []byte) api.Response {
			return api.Response{Error: code}
		}
	})
	for code, status := range map[string]int{
		"invalid": 400, "forbidden": 403, "not_found": 404, "exists": 409, "needs_force": 409, "nack": 422,
		"busy": 429, "storage": 500, "offline": 503, "timeout": 504, "expired": 504,
	} {
		f.expect(status, `"error":"`+code, "POST /api/"+code, "")
	}
}

func TestDroppedRequestEndsItsOperation(t *testing.T) {
	running, ended := make(chan struct{}), make(chan struct{})
	f := start(t, func(c *Config) {
		c.Call = func(ctx context.Context, _ ops.Caller, _ string, _ []byte) api.Response {
			close(running)
			<-ctx.Done()
			close(ended)
			return api.Response{}
		}
	})
	conn, err := net.Dial("tcp", f.server.Addr())
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(conn, "POST /api/tags/import HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n{}")
	<-running
	f.expect(429, "another import", "POST /api/tags/import", "{}")
	conn.Close()
	select {
	case <-ended:
	case <-time.After(patience):
		t.Fatal("the operation goes on")
	}
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	f := start(t, func(c *Config) { c.Hosts = []string{"doors.example"} })
	for _, line := range []string{"POST /api/status", "POST /login", "POST /logout", "GET /backup", "GET /live", "GET /tags.csv"} {
		for _, header := range []string{"Origin: http://other.example", "Origin: null", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site"} {
			f.expect(403, "another site", line, "", header)
		}
		f.expect(403, "REDBEE_HTTP_HOSTS", line, "", "Host: localhost.other.example")
	}
	for _, header := range []string{
		"Origin: http://" + f.server.Addr(), "Sec-Fetch-Site: same-origin",
		"Host: localhost:9", "Host: [::1]:8080", "Host: 192.0.2.7", "Host: Doors.Example.:443",
	} {
		f.expect(200, "", "POST /api/status", "", header)
	}
	f.expect(200, "Redbee", "GET /", "", "Sec-Fetch-Site: cross-site") // a link to the page
}

func TestPageHeaders(t *testing.T) {
	f := start(t, nil)
	page := f.expect(200, "Redbee", "GET /", "").header
	policy := page.Get("Content-Security-Policy")
	if !strings.Contains(policy, "frame-ancestors 'none'") || strings.Contains(policy, "unsafe") || page.Get("X-Content-Type-Options") != "nosniff" {
		t.Error(page)
	}
	f.expect(304, "", "GET /", "", "If-None-Match: "+page.Get("ETag"))
	f.expect(404, "", "GET /index.html", "")
	f.expect(303, "", "GET /login", "")
	if cache := f.expect(200, "", "POST /api/status", "").header.Get("Cache-Control"); cache != "no-store" {
		t.Errorf("data may be cached: %q", cache)
	}
}

func TestMetrics(t *testing.T) {
	f := start(t, func(c *Config) {
		c.Metrics = func() Metrics { return Metrics{Tags: 7, Swipes: map[string]uint64{"allowed": 3, "blocked": 1}} }
	})
	f.board.SetReader(5, &api.ReaderState{DID: 5, Name: `a "door"`, Online: true, LinkQuality: new(90)})
	f.board.SetReader(7, &api.ReaderState{DID: 7})
	f.board.SetLine(0, api.LineState{Link: "up"})
	for _, line := range []string{
		"redbee_tags 7", "redbee_serial_up 1", "redbee_broker_up 0", `redbee_swipes_total{reason="blocked"} 1`,
		`redbee_reader_online{did="5"} 1`, `redbee_reader_online{did="7"} 0`,
		`redbee_reader_link_quality_ratio{did="5"} 0.9`, `redbee_reader_info{did="5",name="a \"door\""} 1`,
	} {
		f.expect(200, "\n"+line+"\n", "GET /metrics", "")
	}
}

func TestLiveFeed(t *testing.T) {
	f := start(t, nil)
	f.board.SetReader(5, &api.ReaderState{DID: 5, Name: "two\nlines"})
	next := f.feed()
	want := func(prefixes ...string) {
		t.Helper()
		for _, prefix := range prefixes {
			got := next()
			for strings.HasPrefix(got, "heartbeat") && prefix != "heartbeat" {
				got = next()
			}
			if !strings.HasPrefix(got, prefix) {
				t.Fatalf("got %q, want %q", got, prefix)
			}
		}
	}
	want(`bridge {"version":"1.2.3"`, `reader {"did":5,"name":"two\nlines"`, "heartbeat")
	f.board.Announce(api.Event{Type: api.EventSwipe})
	want(`event {"type":"swipe"`)
	f.board.SetReader(5, &api.ReaderState{DID: 5, Name: "new"})
	want("bridge", `reader {"did":5,"name":"new"`) // the site's summary names it
	f.board.SetReader(5, nil)
	want("bridge", `gone {"did":5}`)

	for range maxFeeds - 1 {
		f.feed()
	}
	f.expect(429, "live feeds", "GET /live", "")
	f.stop()
	for next() != "" {
	}
}

func TestStuckFeedHoldsUpNothing(t *testing.T) {
	f := start(t, nil)
	f.feed() // never read
	for range 2000 {
		f.board.Announce(api.Event{ReaderName: strings.Repeat("x", 64<<10)})
	}
	f.expect(200, "", "GET /health", "")
	f.stop()
	if len(f.server.feeds) != 0 {
		t.Error("the feed outlived the server")
	}
}
