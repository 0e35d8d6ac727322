//go:build e2e

package doors

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// phone is a server that takes notifications, unless it is away.
type phone struct {
	url  string
	away atomic.Bool
	mu   sync.Mutex
	got  string
}

func startPhone(t *testing.T) *phone {
	p := &phone{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if p.away.Load() {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		body, _ := io.ReadAll(r.Body)
		p.mu.Lock()
		defer p.mu.Unlock()
		p.got += string(body) + "\n"
	}))
	t.Cleanup(server.Close)
	p.url = server.URL + "/secret-topic"
	return p
}

func (p *phone) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.got
}

func (d door) waiting() []api.Alarm {
	return rig.Decode[api.List[api.Alarm]](d.t, d.MustCall("alarms/list", nil)).Items
}

func TestAnAlarmOutlastsAKillAndAnOutage(t *testing.T) {
	p := startPhone(t)
	p.away.Store(true)
	d := startDoor(t, api.AccessGateway, "REDBEE_NOTIFY_URL="+p.url, "REDBEE_HTTP_URL=http://doors.example")
	d.set("--pin", "2=contact", "--forced-alarm")
	d.Sub.WaitLatest("redbee/5/state", `"open":false`)
	d.Readers.Type("pin 5 2 1")
	d.WaitProblems("Alarm: Front door was forced open", "Notifications are not getting through")
	d.Readers.Type("pin 5 2 0")
	d.Sub.WaitLatest("redbee/5/state", `"open":false`)
	first := d.waiting()[0]
	rig.Equal(t, "active once shut", first.Active, false)
	rig.Says(t, d.MustRun("history"), "forced")
	shown := d.Problems() + d.Log() + string(d.MustCall("settings", nil)) + d.Call("notify/test", nil).Message
	rig.Equal(t, "the URL is shown", strings.Contains(shown, "secret-topic"), false)

	d.Kill()
	d.Start()
	d.WaitProblems("Alarm: Front door was forced open", "Notifications are not getting through")
	p.away.Store(false)
	rig.Eventually(t, "the notification", func() bool { return rig.Contains(p.text(), "Front door was forced open on", "http://doors.example/") })
	rig.Says(t, d.MustRun("alarms"), first.ID)

	d.Sub.WaitLatest("redbee/5/state", `"open":false`, `"online":true`)
	d.Readers.Type("pin 5 2 1")
	d.WaitProblems("2 times", "not been seen to shut")
	rig.Equal(t, "a stale dismissal", d.Call("alarms/dismiss", api.Dismissal{AlarmID: first.ID}).Error, api.CodeNotFound)
	rig.Says(t, d.MustRun("alarms", "dismiss", d.waiting()[0].ID), "still active")
	rig.Equal(t, "problems", d.Problems(), "Front door was forced open, and has not been seen to shut.")
	rig.Equal(t, "active", d.Metric("redbee_alarms_active"), 1)
	rig.Equal(t, "undismissed", d.Metric("redbee_alarms_undismissed"), 0)
	rig.Says(t, d.MustRun("health"), "ok")
	rig.Says(t, d.MustRun("audit"), "Dismissed. Alarm: Front door was forced open")
	d.Readers.Type("pin 5 2 0")
	d.WaitProblems()

	d.Kill()
	d.Start()
	rig.Equal(t, "alarms after a restart", len(d.waiting()), 0)
	d.MustRun("alarms", "test")
	rig.Says(t, p.text(), "This is a test")
	rig.Equal(t, "notifications of the alarm", strings.Count(p.text(), "forced open on"), 1)
}

func TestASilentDoorIsToldAndNoPersonIs(t *testing.T) {
	p := startPhone(t)
	d := startDoor(t, api.AccessGateway, "REDBEE_NOTIFY_URL="+p.url, "REDBEE_CHECK_INTERVAL=1s")
	d.MustCall("tags/add", `{"card":"12345","name":"Member 7","priority":true}`)
	d.WaitProblems("Member 7")
	d.Readers.Type("power 5 off")
	d.WaitProblems("Front door is not answering")
	rig.Equal(t, "silent doors", d.Metric("redbee_silent_doors"), 1)
	rig.Eventually(t, "the notifications", func() bool { return rig.Contains(p.text(), "Front door is not answering", "Priority tags") })
	rig.Equal(t, "a person is named", strings.Contains(p.text(), "Member 7"), false)
	d.Readers.Type("power 5 on")
	d.WaitMetric("redbee_silent_doors", 0)
}

func TestAnErasedPersonLeavesTheAlarm(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	d.MustCall("tags/add", `{"uid":"`+uid(blue)+`","person":"m007","name":"Member 7"}`)
	d.waitStored(blue)
	d.Readers.Type("radio loss 1")
	d.MustCall("tags/set", `{"uid":"`+uid(blue)+`","blocked":true}`)
	d.Readers.With(func(now time.Duration) { // at once, so that the swipe beats the removal
		d.Readers.Network.SetRadio(now, sim.Radio{})
		rig.Must(t, d.Readers.Network.Do(now, "swipe 5 "+uid(blue)))
	})
	d.WaitEvent(reader, api.EventAlarm, 1, api.AlarmStaleTag)
	rig.Says(t, string(d.MustCall("alarms/list", nil)), "Member 7", uid(blue))
	d.MustCall("people/erase", `{"person":"m007"}`)
	alarm := d.waiting()[0]
	rig.Equal(t, "what is left", alarm.Person+alarm.UID+alarm.Card+alarm.PersonName, api.ErasedName)
}

func TestAnEnrolmentIgnoresAPacketThatLostADigit(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	answer := make(chan api.Response, 1)
	go func() {
		for { // the probe below may hold the reader for a moment
			if response, _ := d.TryCall("tags/enroll", `{"did":5,"name":"Member 7"}`); response.Error != api.CodeBusy {
				answer <- response
				return
			}
		}
	}()
	rig.Eventually(t, "the enrolment to wait", func() bool { return d.Call("tags/enroll", `{"did":5,"dry_run":true}`).Error == api.CodeBusy })
	d.Readers.Type("swipe 5 128 64 24 54 92")
	d.Readers.Type("rest 5 128 64 246 54 92")
	rig.Equal(t, "the tag", rig.Decode[api.Tag](t, (<-answer).Result).Tag, "128 64 246 54 92")
	d.WaitEvent(reader, api.EventSwipe, 2, `"enrolling":true`)
}

func TestATestWithNoAddressNamesTheSetting(t *testing.T) {
	d := startDoor(t, api.AccessGateway)
	rig.Says(t, d.Call("notify/test", nil).Message, "REDBEE_NOTIFY_URL where the gateway is started")
}
