package addon

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/internal/config"
)

func TestBrokerFollowsTheSupervisorsAnswers(t *testing.T) {
	type step struct {
		status     int
		body, want string
	}
	answers := make(chan step, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/services/mqtt" || r.Header.Get("Authorization") != "Bearer token" {
			t.Errorf("asked for %s with %v", r.URL, r.Header)
		}
		answer := <-answers
		if answer.status == 0 {
			panic(http.ErrAbortHandler)
		}
		w.WriteHeader(answer.status)
		fmt.Fprint(w, answer.body)
	}))
	defer server.Close()
	supervisor := Supervisor{Address: netip.MustParseAddrPort(server.Listener.Addr().String()), Token: "token"}

	none := step{400, `{"result":"error","message":"Service not enabled"}`, "install and start the Mosquitto broker"}
	for i, step := range []step{
		{0, "", "doesn't answer"},
		{403, `{"result":"error","message":"No access to mqtt service!"}`, "HTTP 403"},
		{200, `{"result":"ok","data":{}}`, "named no MQTT broker"},
		none,
		{200, `{"result":"ok","data":{"host":"core-mosquitto","port":1883,"ssl":false,"username":"a","password":"b"}}`, "mqtt://core-mosquitto:1883 a b <nil>"},
		{0, "", "mqtt://core-mosquitto:1883 a b <nil>"},
		{502, "<html>", "mqtt://core-mosquitto:1883 a b <nil>"},
		{200, `{"result":"ok","data":{"host":"other","port":8883,"ssl":true}}`, "mqtts://other:8883   <nil>"},
		none,
	} {
		answers <- step
		c, err := supervisor.Broker(t.Context(), config.Config{})
		if got := fmt.Sprintln(c.MQTTURL, c.MQTTUsername, c.MQTTPassword, err); !strings.Contains(got, step.want) {
			t.Errorf("step %d: got %s, want %s", i, got, step.want)
		}
	}
}
