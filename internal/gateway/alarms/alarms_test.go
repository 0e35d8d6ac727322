package alarms

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/storage"
)

type site struct {
	*Log
	t        *testing.T
	problems []string
	stored   string
}

func newSite(t *testing.T) *site {
	s := &site{t: t}
	s.Log = New(func(puts []storage.Put) { s.stored += string(puts[0].Value) }, func(problems ...api.Problem) { s.problems = status.Texts(problems) })
	s.SetLine(0, true)
	return s
}

func (s *site) raise(did int, kind, id string, minute int) {
	s.Raise(api.Event{
		ID: id, DID: &did, ReaderName: fmt.Sprint("Door ", did), Alarm: kind, Time: api.Time{Time: time.Date(2027, 1, 4, 8, minute, 0, 0, time.Local)},
		Person: "m007", PersonName: "Member 7", TagNumber: api.TagNumber{UID: "01026F6C3A"},
	})
}

func (s *site) reports(parts ...string) {
	s.t.Helper()
	if len(s.problems) != len(parts) {
		s.t.Fatalf("the problems are %q, want %q", s.problems, parts)
	}
	for i, part := range parts {
		if !strings.Contains(s.problems[i], part) {
			s.t.Errorf("the problem %q lacks %q", s.problems[i], part)
		}
	}
}

func (s *site) dismiss(id string) error {
	_, err := s.Dismiss(id, func(Alarm, storage.Put) {})
	return err
}

func TestRepeatsFoldAndAreNotDismissedUnseen(t *testing.T) {
	s := newSite(t)
	s.raise(5, api.AlarmStaleTag, "a", 1)
	s.raise(5, api.AlarmForced, "b", 2)
	s.raise(5, api.AlarmStaleTag, "c", 3)
	s.reports("(2 times since 4 Jan at 08:01", "Door 5 was forced open on 4 Jan at 08:02")
	if s.dismiss("a") == nil || s.dismiss("c") != nil || s.dismiss("c") == nil {
		t.Error("only the latest id should dismiss an alarm, and only once")
	}
	s.reports("forced")
	if strings.Contains(s.stored, "m007") || strings.Contains(s.stored, "Member") || strings.Contains(s.stored, "01026F6C3A") {
		t.Errorf("a record has a person or a tag: %s", s.stored)
	}
}

func TestADismissedAlarmIsAProblemWhileItIsActive(t *testing.T) {
	s := newSite(t)
	s.raise(5, api.AlarmForced, "a", 1)
	s.SetDoor(5, Door{Name: "Front door", Active: []string{api.AlarmForced}})
	s.reports("It has not been seen to shut.")
	if err := s.dismiss("a"); err != nil {
		t.Fatal(err)
	}
	s.reports("Front door was forced open, and has not been seen to shut.")
	s.SetDoor(5, Door{Name: "Front door"})
	s.reports()
}

func TestManyDoorsMakeFewProblems(t *testing.T) {
	s := newSite(t)
	for did := 1; did <= 50; did++ {
		s.SetDoor(did, Door{Name: fmt.Sprint("Door ", did), Silent: true})
	}
	s.reports("Door 5 and 45 more are not answering")
	s.SetLine(0, false)
	s.reports()
	for did := 1; did <= 50; did++ {
		s.raise(did, api.AlarmRelockFailed, fmt.Sprint(did), did)
	}
	s.reports(append(make([]string, maxListed), "50 in all")...)
}
