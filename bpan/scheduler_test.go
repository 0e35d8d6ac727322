package bpan

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// script drives a scheduler by hand.
type script struct {
	*testing.T
	*Scheduler
	now    time.Time
	wire   []string
	events []Event
}

// newScript returns a scheduler in BPAN mode that trusts readers 5 and 7.
func newScript(t *testing.T) *script {
	s := &script{T: t, Scheduler: NewScheduler(Config{Mode: ModeBPAN}), now: time.Unix(1e9, 0)}
	s.Opened(s.now)
	s.wait(20 * time.Second)
	for _, id := range []ID{5, 7} {
		s.submit(id, "fw", Options{})
		s.hear(fmt.Sprintf("@%d/0:1.0.0", id))
	}
	s.wire, s.events = nil, nil
	return s
}

func (s *script) collect() {
	data, events := s.Output()
	commands := strings.NewReplacer(shortClear, "", longClear, "").Replace(string(data))
	s.wire = append(s.wire, strings.FieldsFunc(commands, func(r rune) bool { return r == '\r' })...)
	s.events = append(s.events, events...)
}

func (s *script) wait(length time.Duration) {
	end := s.now.Add(length)
	for at := s.Scheduler.Deadline(); !at.IsZero() && !at.After(end); at = s.Scheduler.Deadline() {
		s.now = at
		s.Tick(at)
	}
	s.now = end
	s.collect()
}

func (s *script) submit(id ID, text string, options Options) Ticket {
	cmd, _ := ParseCommand(text)
	ticket, err := s.Submit(s.now, id, cmd, options)
	if err != nil {
		s.Fatal(err)
	}
	s.wait(30 * time.Millisecond)
	return ticket
}

func (s *script) hear(packets ...string) {
	for _, p := range packets {
		s.Receive(s.now, []byte(p+"\r\n>"))
		s.wait(30 * time.Millisecond)
	}
}

func (s *script) wrote(want ...string) {
	if s.Helper(); !slices.Equal(s.wire, want) {
		s.Fatalf("wrote %q, want %q", s.wire, want)
	}
	s.wire = nil
}

var errPending = errors.New("no outcome yet")

func (s *script) ended(ticket Ticket, want error) Reply {
	s.Helper()
	done := Done{Err: errPending}
	for _, ev := range s.events {
		if d, ok := ev.(Done); ok && d.Ticket == ticket {
			done = d
		}
	}
	if !errors.Is(done.Err, want) {
		s.Fatalf("the outcome is %v, want %v", done.Err, want)
	}
	return done.Reply
}

func TestALateAckIsNotTheNextCommands(t *testing.T) {
	s := newScript(t)
	first, next := s.submit(5, "sv", Options{}), s.submit(5, "del", Options{})
	s.wait(time.Second)
	s.ended(first, ErrTimeout)
	s.wrote("@0/5:sv", "@0/5:fw")
	s.hear("@5/0:ACK", "@5/0:1.0.0")
	s.ended(next, errPending)
	s.hear("@5/0:NACK")
	s.ended(next, ErrRefused)
}

func TestALateVersionLiftsNoLaterFence(t *testing.T) {
	s := newScript(t)
	s.submit(5, "fw", Options{})
	s.wait(300 * time.Millisecond)
	s.hear("@5/0:1.0.0") // two were sent, so one is still to come
	s.submit(5, "sv", Options{})
	next := s.submit(5, "del", Options{})
	s.wait(time.Second)
	s.hear("@5/0:1.0.0", "@5/0:ACK")
	s.ended(next, errPending)
}

func TestOnlySafeCommandsAreResent(t *testing.T) {
	for text, want := range map[string]int{
		"sio 1:1": 4, "gio 1": 4, "ap 1:1:5": 4, "bp 1": 4, "rfp 0": 4, "ls": 4, "did": 4, "fw": 4, "ctl": 2,
		"sv": 1, "del": 1, "st 1 2 3 4 5": 1, "rm 1 2 3 4 5": 1, "did 9": 1, "xb 0": 1, "cb 3": 1, "rst": 1, "rtr": 1,
	} {
		s := newScript(t)
		ticket := s.submit(5, text, Options{})
		s.wait(time.Minute)
		s.ended(ticket, ErrTimeout)
		if got := len(slices.DeleteFunc(s.wire, func(line string) bool { return line != "@0/5:"+text })); got != want {
			t.Errorf("%s was sent %d times, want %d", text, got, want)
		}
	}
}

func TestAResendIsFollowedByAFence(t *testing.T) {
	s := newScript(t)
	first := s.submit(5, "sio 1:1", Options{})
	s.wait(300 * time.Millisecond)
	s.hear("@5/0:ACK")
	s.ended(first, nil)
	s.submit(5, "sv", Options{})
	s.wrote("@0/5:sio 1:1", "@0/5:sio 1:1", "@0/5:fw")
}

func TestANackIsFollowedByAFence(t *testing.T) {
	s := newScript(t)
	first := s.submit(5, "sio 1:1", Options{})
	next := s.submit(5, "sv", Options{})
	s.hear("@5/0:NACK", "@5/0:ACK") // the first answered a garbled line
	s.ended(first, ErrRefused)
	s.ended(next, errPending)
	s.wrote("@0/5:sio 1:1", "@0/5:fw")
}

func TestPrioritiesAndOrder(t *testing.T) {
	s := newScript(t)
	s.submit(5, "bp 1", Options{})
	s.submit(5, "rfp 1", Options{Priority: Background})
	s.submit(5, "sio 2:1", Options{})
	s.submit(5, "sio 2:0", Options{})
	s.submit(5, "sio 1:1", Options{Priority: Urgent})
	s.submit(7, "sv", Options{})
	s.hear("@5/0:ACK", "@5/0:ACK", "@5/0:ACK", "@5/0:ACK")
	s.wrote("@0/5:bp 1", "@0/7:sv", "@0/5:sio 1:1", "@0/5:sio 2:1", "@0/5:sio 2:0", "@0/5:rfp 1")
}

func TestNothingIsSentAfterItsExpiryOrCancel(t *testing.T) {
	s := newScript(t)
	sent := s.submit(5, "sio 1:1", Options{Expires: s.now.Add(100 * time.Millisecond)})
	unsent := s.submit(5, "sio 2:1", Options{Expires: s.now.Add(100 * time.Millisecond)})
	canceled := s.submit(5, "sio 3:1", Options{})
	s.Cancel(s.now, canceled)
	s.wait(time.Minute)
	s.wrote("@0/5:sio 1:1")
	s.ended(sent, ErrTimeout)
	s.ended(unsent, ErrExpired)
	s.ended(canceled, ErrCanceled)
}

func TestAReplyMustHaveItsCommandsShape(t *testing.T) {
	s := newScript(t)
	ticket := s.submit(5, "gio 3 1", Options{})
	s.hear("@5/0:ACK", "@5/0:1", "@5/0:12", "@7/0:11", "11")
	s.ended(ticket, errPending)
	s.hear("@5/0:10")
	s.wrote("@0/5:gio 1 3")
	if got := s.ended(ticket, nil).Pins; !slices.Equal(got, []PinLevel{{1, true}, {3, false}}) {
		t.Errorf("got %v", got)
	}
}

func TestListsAreReadOneAtATimeUntilTheyAgree(t *testing.T) {
	const short, whole = "@5/0:1 1 1 1 1,ACK", "@5/0:1 1 1 1 1,2 2 2 2 2,ACK"
	s := newScript(t)
	ticket := s.submit(5, "ls", Options{})
	s.submit(7, "ls", Options{})
	s.hear(whole, short, short, short, whole)
	s.ended(ticket, errPending)
	s.wrote(slices.Repeat([]string{"@0/5:ls"}, 6)...)
	s.hear(whole)
	if got := s.ended(ticket, nil).Tags; len(got) != 2 {
		t.Errorf("got %v", got)
	}
	s.wrote("@0/7:ls")
}

func TestAClosedPortFailsWhatWaits(t *testing.T) {
	s := newScript(t)
	sent, unsent := s.submit(5, "sv", Options{}), s.submit(5, "del", Options{})
	s.Closed(s.now, errors.New("gone"))
	s.collect()
	s.ended(sent, ErrTimeout)
	s.ended(unsent, ErrOffline)
	if _, err := s.Submit(s.now, 5, Command{Op: OpFirmware}, Options{}); !errors.Is(err, ErrOffline) {
		t.Errorf("got %v", err)
	}
}

func TestAFloodLeavesRoomForOthers(t *testing.T) {
	s := newScript(t)
	submit := func(id ID, priority Priority) error {
		_, err := s.Submit(s.now, id, Command{Op: OpFirmware}, Options{Priority: priority})
		return err
	}
	for range maxWaiting {
		_ = submit(5, Normal)
	}
	if full, urgent, other := submit(5, Normal), submit(5, Urgent), submit(7, Normal); !errors.Is(full, ErrBusy) || urgent != nil || other != nil {
		t.Errorf("got %v, %v and %v", full, urgent, other)
	}
}

func TestADuplicateMustAnswerTwoPingsTwice(t *testing.T) {
	const answer = "@5: #RFIDReader:5:1.0.0:x"
	s := newScript(t)
	duplicate := func() bool {
		return slices.ContainsFunc(s.events, func(ev Event) bool { found, ok := ev.(Found); return ok && found.Duplicate })
	}
	s.Ping(s.now)
	s.wait(450 * time.Millisecond)
	s.hear(answer, answer)
	s.wait(time.Second)
	s.wrote("@0:ping", "@0:ping")
	once := duplicate()
	if s.hear(answer, answer); once || !duplicate() {
		t.Errorf("duplicate after one ping: %v; after two: %v", once, duplicate())
	}
}

func TestAnOldAnswerIsNotADirectReadersID(t *testing.T) {
	s := &script{T: t, Scheduler: NewScheduler(Config{Mode: ModeDirect}), now: time.Unix(1e9, 0)}
	s.Opened(s.now)
	s.hear("T:ACK 1 2 3 4 5", "1", "1", "1.0.0", "1", "5", "5")
	last := s.events[slices.IndexFunc(s.events, func(ev Event) bool { _, ok := ev.(Swiped); return ok })]
	if last.Source().Reader != 5 {
		t.Errorf("got %+v", last)
	}
}
