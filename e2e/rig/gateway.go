//go:build e2e

package rig

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

// Gateway is the program as a child. Stop, Kill, Freeze, Thaw and PID come from its Process.
type Gateway struct {
	*Process
	Binary   string   // may be changed before a Start
	Settings []string // the same; of two with one name, the later counts

	t       testing.TB
	earlier string // the log of earlier starts
}

// NewGateway prepares a gateway, and doesn't start it. A setting is "REDBEE_MODE=bpan", or any other variable.
// Without any, it has a data folder that outlasts restarts, free ports, a trusted clock and a serial port that is missing.
func NewGateway(t testing.TB, settings ...string) *Gateway {
	t.Helper()
	dir := t.TempDir()
	g := &Gateway{t: t, Binary: Binary(t), Settings: append([]string{
		"REDBEE_DATA_DIR=" + filepath.Join(dir, "data"),
		"REDBEE_SERIAL_PORT=" + filepath.Join(dir, "no-port"),
		"REDBEE_HTTP_LISTEN=" + FreeAddress(t),
		"REDBEE_MQTT_LISTEN=" + FreeAddress(t),
		"REDBEE_CLOCK_TRUSTED=true",
	}, settings...)}
	showOnFailure(t, "the gateway's log", g.Log)
	return g
}

// StartGateway is NewGateway and Start.
func StartGateway(t testing.TB, settings ...string) *Gateway {
	t.Helper()
	g := NewGateway(t, settings...)
	g.Start()
	return g
}

// Start starts it, or starts it again, and waits until it answers over HTTP, unless that is off.
func (g *Gateway) Start() {
	g.t.Helper()
	cmd := command(g.t, g.Binary, g.Settings, nil)
	if g.Process != nil {
		g.earlier += g.Output()
	}
	g.Process = StartProcess(g.t, cmd)
	address := g.Setting("REDBEE_HTTP_LISTEN")
	Eventually(g.t, "the gateway to listen", func() bool {
		if !g.Running() {
			g.t.Fatalf("the gateway ended with status %d", g.Wait())
		}
		return address == "off" || Listening(address)
	})
}

// Setting returns the value of a variable, such as REDBEE_DATA_DIR.
func (g *Gateway) Setting(name string) string {
	for _, setting := range slices.Backward(g.Settings) {
		if value, ok := strings.CutPrefix(setting, name+"="); ok {
			return value
		}
	}
	return ""
}

// URL returns the address of its page, with no slash at the end.
func (g *Gateway) URL() string { return "http://" + g.Setting("REDBEE_HTTP_LISTEN") }

// Builtin returns a client of its built-in broker.
func (g *Gateway) Builtin() Client { return Client{Address: g.Setting("REDBEE_MQTT_LISTEN")} }

// Log returns what it has printed, over all its starts.
func (g *Gateway) Log() string {
	if g.Process == nil {
		return ""
	}
	return g.earlier + g.Output()
}

// WaitLog waits until it has logged a text.
func (g *Gateway) WaitLog(text string) {
	g.t.Helper()
	Eventually(g.t, "the log to say "+text, func() bool { return strings.Contains(g.Log(), text) })
}

// Run runs a subcommand with the gateway's settings.
func (g *Gateway) Run(args ...string) Result {
	g.t.Helper()
	return Run(g.t, command(g.t, g.Binary, g.Settings, args))
}

// TryCall runs an operation over HTTP. The request is JSON in a string, nil, or a value to marshal.
// It never ends the test, so any goroutine may call it.
func (g *Gateway) TryCall(operation string, request any) (response api.Response, err error) {
	var body []byte
	switch request := request.(type) {
	case nil:
	case string:
		body = []byte(request)
	default:
		if body, err = json.Marshal(request); err != nil {
			return response, err
		}
	}
	post, err := http.NewRequest(http.MethodPost, g.URL()+"/api/"+operation, bytes.NewReader(body))
	if err != nil {
		return response, err
	}
	post.Close = true // a kept connection would not outlast a restart
	post.Header.Set("Content-Type", "application/json")
	if password := g.Setting("REDBEE_HTTP_PASSWORD"); password != "" {
		post.Header.Set("Authorization", "Bearer "+password)
	}
	answer, err := (&http.Client{Timeout: 2 * Patience}).Do(post)
	if err != nil {
		return response, err
	}
	defer answer.Body.Close()
	err = json.NewDecoder(answer.Body).Decode(&response)
	return response, err
}

// Call is TryCall for a gateway that must answer, if only with a refusal.
func (g *Gateway) Call(operation string, request any) api.Response {
	g.t.Helper()
	response, err := g.TryCall(operation, request)
	Must(g.t, err)
	return response
}

// MustCall is Call for an operation that must succeed. It returns the result, for Decode.
func (g *Gateway) MustCall(operation string, request any) json.RawMessage {
	g.t.Helper()
	response := g.Call(operation, request)
	if !response.OK {
		g.t.Fatalf("%s %.200v: %s: %s", operation, request, response.Error, response.Message)
	}
	return response.Result
}

// Reader returns the gateway's view of a reader, or the zero state if it knows none.
func (g *Gateway) Reader(id int) api.ReaderState {
	g.t.Helper()
	for _, state := range Decode[api.List[api.ReaderState]](g.t, g.MustCall("readers/list", api.Page{Limit: 1000})).Items {
		if state.DID == id {
			return state
		}
	}
	return api.ReaderState{}
}

// WaitOnline waits until it has found these readers.
func (g *Gateway) WaitOnline(ids ...int) {
	g.t.Helper()
	for _, id := range ids {
		Eventually(g.t, fmt.Sprintf("reader %d to be online", id), func() bool { return g.Reader(id).Online })
	}
}
