//go:build e2e

package page_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

// Tags of the demo, as a reader prints them.
const (
	blueFob  = "128 64 246 54 92"
	lostFob  = "210 0 66 60 168"
	deskCard = "128 0 77 43 145"
	newFob   = "96 0 21 7 200"
)

// demo is `redbee demo`, in which no one swipes unasked.
type demo struct {
	t             *testing.T
	url, password string
}

func startDemo(t *testing.T, password string) *demo {
	t.Helper()
	address := rig.FreeAddress(t)
	settings := []string{"REDBEE_HTTP_PASSWORD=" + password, "TZ=Europe/London"}
	rig.StartProcess(t, rig.Command(t, settings, "demo", "--still", "--http", address, "--mqtt", "127.0.0.1:0")).WaitOutput("http://" + address)
	d := &demo{t: t, url: "http://" + address, password: password}
	rig.Eventually(t, "the demo's doors to be in sync", func() bool {
		return strings.Count(string(d.call("readers/list", "")), `"in_sync":true`) == 4
	})
	return d
}

func (d *demo) call(operation, body string) json.RawMessage {
	d.t.Helper()
	request, err := http.NewRequest(http.MethodPost, d.url+"/api/"+operation, strings.NewReader(body))
	rig.Must(d.t, err)
	request.SetBasicAuth("", d.password)
	reply, err := http.DefaultClient.Do(request)
	rig.Must(d.t, err)
	defer reply.Body.Close()
	var response api.Response
	rig.Must(d.t, json.NewDecoder(reply.Body).Decode(&response))
	if !response.OK {
		d.t.Fatalf("%s: %s", operation, response.Message)
	}
	return response.Result
}

// act types a line into the simulator.
func (d *demo) act(line string) {
	d.t.Helper()
	d.call("demo/type", `{"line":"`+line+`"}`)
}

// has fails unless an operation's result holds all the parts.
func (d *demo) has(operation, body string, parts ...string) {
	d.t.Helper()
	if result := string(d.call(operation, body)); !rig.Contains(result, parts...) {
		d.t.Fatalf("%s gave %s, which lacks one of %q", operation, result, parts)
	}
}
