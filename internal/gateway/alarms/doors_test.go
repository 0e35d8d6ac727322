package alarms

import (
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestAnAlarmFollowsItsReaderToANewID(t *testing.T) {
	s := newSite(t)
	s.SetDoor(1, Door{Name: "Front", Active: []string{api.AlarmForced}})
	s.raise(1, api.AlarmForced, "a", 1)
	serial := s.Conditions()[0].Serial
	s.Move(1, 5)
	s.SetDoor(1, Door{})
	s.SetDoor(5, Door{Name: "Front", Active: []string{api.AlarmForced}})
	s.SetDoor(1, Door{Name: "Shed"})
	s.reports("Front was forced open")
	if alarm := s.List()[0]; alarm.Reader() != 5 || !alarm.Active || s.Conditions()[0].Serial != serial {
		t.Errorf("the alarm is %+v, and what holds is %+v", alarm, s.Conditions())
	}
	s.raise(5, api.AlarmForced, "b", 2)
	s.reports("2 times")
}

func TestAnAlarmKeepsItsDoorWhenTheIDIsUsedAgain(t *testing.T) {
	s := newSite(t)
	s.raise(1, api.AlarmForced, "a", 1)
	s.SetDoor(1, Door{Name: "Front"})
	s.SetDoor(1, Door{})
	s.SetDoor(1, Door{Name: "Shed", Active: []string{api.AlarmForced}})
	s.raise(1, api.AlarmForced, "b", 2)
	s.reports("Shed was forced open", "Front was forced open")
	if alarm := s.List()[1]; alarm.Reader() != 0 || alarm.Active || alarm.Count != 1 {
		t.Errorf("the first alarm is %+v", alarm)
	}
	if err := s.dismiss("a"); err != nil {
		t.Fatal(err)
	}
	s.reports("Shed was forced open")
}
