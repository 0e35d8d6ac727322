//go:build e2e && linux

package faults

import (
	"encoding/csv"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestMQTTControl(t *testing.T) {
	t.Parallel()
	for level, want := range map[string]struct{ readers, directory bool }{
		"none": {}, "readers": {readers: true}, "": {readers: true}, "all": {true, true},
	} {
		t.Run("level "+level, func(t *testing.T) {
			t.Parallel()
			s := rig.StartSite(t, []int{5}, "REDBEE_MQTT_CONTROL="+level)
			expect := func(response api.Response, allowed bool) {
				t.Helper()
				if response.OK != allowed || (!allowed && (response.Error != api.CodeForbidden || !strings.Contains(response.Message, "MQTT_CONTROL"))) {
					t.Errorf("allowed: %v, but got %+v", allowed, response)
				}
			}
			expect(s.Cmd(5, "sio 1:1"), want.readers)
			expect(s.Request("readers/command", `{"did":5,"cmd":"sio 2:1"}`), want.readers)
			expect(s.Request("readers/set", `{"did":5,"name":"Front door"}`), want.readers)
			expect(s.Request("tags/add", `{"uid":"01026F6C3A","name":"Blue fob"}`), want.directory)
			for _, operation := range []string{"history", "history/counts", "tags/list", "tags/export", "people/list", "sync/list", "sync/accept", "settings"} {
				expect(s.Request(operation, `{}`), want.directory)
				expect(s.Call(operation, nil), true)
			}
			rig.Equal(t, "pins moved", s.Readers.Rises(5, 1)+s.Readers.Rises(5, 2) > 0, want.readers)
			rig.Equal(t, "renamed", s.Reader(5).Name == "Front door", want.readers)
			rig.Equal(t, "tag added", s.Metric("redbee_tags") == 1, want.directory)
		})
	}
}

func TestOperationsAreAlikeOnEveryFace(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5, 7}, "REDBEE_MQTT_CONTROL=all")
	s.Swipe(5, 1)
	s.Swipe(7, 2)
	s.MustCmd(5, "st 01026F6C3A")
	s.Sub.WaitLatest("redbee/5/state", `"tag_count":1`)
	s.Sub.WaitLatest("redbee/7/state", `"tag_count":0`)
	for _, c := range []struct{ operation, request, line, has string }{
		{"readers/set", `{"did":5,"name":"Porch"}`, "readers set 5 --name Porch", `"name":"Porch"`},
		{"readers/list", `{}`, "readers", `"did":7`},
		{"readers/command", `{"did":5,"cmd":"ls"}`, "cmd 5 ls", "0040856634"},
		{"history", `{"did":7,"type":"swipe"}`, "history --reader 7 --type swipe", "0000000002"},
	} {
		overHTTP := s.MustCall(c.operation, c.request)
		rig.Says(t, string(overHTTP), c.has)
		want := content(t, overHTTP)
		for face, result := range map[string][]byte{
			"MQTT": s.Request(c.operation, c.request).Result, "the command line": []byte(s.MustRun(strings.Fields(c.line + " --json")...)),
		} {
			if got := content(t, result); !reflect.DeepEqual(got, want) {
				t.Errorf("%s over %s: %v, but over HTTP %v", c.operation, face, got, want)
			}
		}
	}

	refusal := s.Call("readers/set", `{"did":9,"name":"Porch"}`)
	rig.Equal(t, "over HTTP", refusal.Error, api.CodeNotFound)
	rig.Equal(t, "over MQTT", s.Request("readers/set", `{"did":9,"name":"Porch"}`).Message, refusal.Message)
	printed := s.Run("readers", "set", "9", "--name", "Porch")
	rig.Equal(t, "exit status", printed.Status, 1)
	rig.Says(t, printed.Stderr, refusal.Message)

	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(s.MustRun("history", "--since", "yesterday", "--csv"), "\uFEFF"))).ReadAll()
	rig.Must(t, err)
	rig.Equal(t, "rows for a header, two swipes and two lifts", len(rows), 5)

	s.MustRun("readers", "forget", "7")
	rig.Eventually(t, "its retained topics to go", func() bool {
		left := retained(t, s.Broker)
		return left["redbee/7/state"]+left["redbee/7/status"] == "" && left["redbee/5/state"] != ""
	})
}

// content decodes a result. Of a list it keeps the items, as the command line does, and it drops the
// link quality, which each command may change.
func content(t *testing.T, result []byte) any {
	value := rig.Decode[any](t, result)
	if object, ok := value.(map[string]any); ok && object["items"] != nil {
		value = object["items"]
	}
	items, _ := value.([]any)
	for _, item := range append(items, value) {
		if object, ok := item.(map[string]any); ok {
			delete(object, "link_quality")
		}
	}
	return value
}

func TestHealthAndMetrics(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	rig.Equal(t, "redbee health", s.MustRun("health"), "ok\n")
	s.Swipe(5, 40856634)
	s.MustCmd(5, "fw")
	for name, want := range map[string]int{
		swipes: 1, `redbee_swipes_total{reason="unknown"}`: 1, `redbee_commands_total{outcome="ok"}`: 1,
		`redbee_reader_online{did="5"}`: 1, "redbee_serial_up": 1, "redbee_problems": 0,
	} {
		rig.Equal(t, name, s.Metric(name), want)
	}
	s.Broker.Kill()
	waitHealth(t, s.Gateway, "broker")
	rig.Equal(t, "redbee_broker_up", s.Metric("redbee_broker_up"), 0)
	sick := s.Run("health")
	rig.Equal(t, "exit status", sick.Status, 1)
	rig.Says(t, sick.Stdout+sick.Stderr, "broker")
	s.Stop()
	rig.Equal(t, "exit status with no gateway", s.Run("health").Status, 1)
}

func TestHTTPIsGuarded(t *testing.T) {
	t.Parallel()
	open := rig.NewGateway(t, "REDBEE_HTTP_LISTEN=0.0.0.0:0").Run()
	rig.Equal(t, "exit status beyond loopback with no password", open.Status, 2)
	rig.Says(t, open.Stderr, "REDBEE_HTTP_PASSWORD")

	post := func(g *rig.Gateway, body string, change func(*http.Request)) int {
		request, err := http.NewRequest(http.MethodPost, g.URL()+"/api/readers/list", strings.NewReader(body))
		rig.Must(t, err)
		change(request)
		answer, err := http.DefaultClient.Do(request)
		rig.Must(t, err)
		defer answer.Body.Close()
		return answer.StatusCode
	}
	plain := func(*http.Request) {}
	g := rig.StartGateway(t)
	rig.Equal(t, "a plain call", post(g, "", plain), http.StatusOK)
	rig.Equal(t, "another origin", post(g, "", func(r *http.Request) { r.Header.Set("Origin", "https://other.example") }), http.StatusForbidden)
	rig.Equal(t, "another host name", post(g, "", func(r *http.Request) { r.Host = "other.example" }), http.StatusForbidden)
	rig.Equal(t, "a big body", post(g, strings.Repeat(" ", 100<<10), plain), http.StatusRequestEntityTooLarge)

	g = rig.StartGateway(t, "REDBEE_HTTP_PASSWORD=a long test password")
	g.MustRun("readers")
	rig.Equal(t, "no password", post(g, "", plain), http.StatusUnauthorized)
	rig.Equal(t, "Basic", post(g, "", func(r *http.Request) { r.SetBasicAuth("", "a long test password") }), http.StatusOK)
	rig.Eventually(t, "wrong guesses to be slowed", func() bool {
		return post(g, "", func(r *http.Request) { r.SetBasicAuth("", "wrong") }) == http.StatusTooManyRequests
	})
}
