package ops_test

import (
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestAnAlarmStaysWithItsDoorThroughARenumbering(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.must("readers/set", `{"did":5,"name":"Front","forced_alarm":true,"pins":{"1":{"role":"strike"},"2":{"role":"contact"}}}`)
	s.await("the contact", func() bool {
		door := s.Board.Reader(5).Door
		return door != nil && door.Open != nil && door.Locked != nil
	})
	if err := s.readers.Do("pin 5 2 1"); err != nil {
		t.Fatal(err)
	}
	s.await("the alarm", func() bool { return list[api.Alarm](s, "alarms/list", "").Total == 1 })
	s.must("readers/command", `{"did":5,"cmd":"did 9"}`)
	s.must("readers/command", `{"did":7,"cmd":"did 5"}`)
	s.must("readers/set", `{"did":5,"name":"Shed"}`)
	if alarm := list[api.Alarm](s, "alarms/list", "").Items[0]; alarm.Summary != "Front was forced open" || *alarm.DID != 9 {
		t.Errorf("got %q at %d", alarm.Summary, *alarm.DID)
	}
	s.must("readers/forget", `{"did":9,"force":true}`)
	s.must("readers/command", `{"did":5,"cmd":"did 9"}`)
	s.stop()
	s = newSiteIn(t, s.dir)
	if alarm := list[api.Alarm](s, "alarms/list", "").Items[0]; alarm.Summary != "Front was forced open" || alarm.DID != nil {
		t.Errorf("once it is forgotten: got %q at %v", alarm.Summary, alarm.DID)
	}
}
