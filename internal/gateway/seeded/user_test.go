package seeded

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	doorSettings = `"access":"gateway","pins":{"1":{"role":"strike"},"2":{"role":"contact"},"3":{"role":"exit"}}`
	ok           = "ok"
)

func tagNo(n int) sim.Tag { return sim.Tag{1, byte(n * 37), 200, byte(n >> 8), byte(n)} }

func number(tag sim.Tag) api.TagNumber { return api.TagNumber{UID: bpan.Tag(tag).UID()} }

func bpanReaders(ids ...int) (readers []sim.ReaderConfig) {
	for _, id := range ids {
		readers = append(readers, sim.ReaderConfig{ID: id, BPAN: true, BootPrompt: true})
	}
	return readers
}

// running returns a site whose gateway has found its readers.
func running(t *testing.T, configs ...sim.Config) *site {
	s := newSite(t, configs...)
	s.start()
	s.wait(3 * time.Second)
	return s
}

// door returns a site with reader 5 on a door.
func door(t *testing.T, settings string) *site {
	s := running(t, sim.Config{Readers: bpanReaders(5, 7)})
	s.configure(5, settings)
	s.wait(time.Second)
	s.events, s.commands = nil, nil
	return s
}

type outcome struct {
	code   string // empty until the response
	result any
}

func (s *site) responder(what string, o *outcome) gateway.Respond {
	s.log("user: %s", what)
	return func(result any, err error) {
		if o.code != "" {
			s.fatalf("a second response to %s", what)
		}
		if o.code, o.result = ok, result; err != nil {
			o.code, o.result = apierr.Code(err), err.Error()
		}
		s.log("response to %s: %s", what, o.code)
	}
}

func (s *site) await(o *outcome) *outcome {
	s.t.Helper()
	s.run.pump()
	if !s.waitFor(2*time.Minute, func() bool { return o.code != "" }) {
		s.fatalf("no response")
	}
	return o
}

// send starts a command. One that ends in "!" is forced.
func (s *site) send(did int, text string, swipe ...string) *outcome {
	text, force := strings.CutSuffix(text, "!")
	command, err := gateway.ParseCommand(api.Command{Cmd: text, Force: force, Swipe: strings.Join(swipe, "")})
	s.must(err)
	o := &outcome{}
	s.run.core.Command(s.clocks(), did, command, s.responder(fmt.Sprint(did, " ", text), o))
	s.run.pump()
	return o
}

func (s *site) command(did int, text, want string) any {
	s.t.Helper()
	o := s.await(s.send(did, text))
	if o.code != want {
		s.fatalf("%s: got %s (%v), want %s", text, o.code, o.result, want)
	}
	return o.result
}

func decode[T any](s *site, text string) (value T) {
	s.must(json.Unmarshal([]byte(text), &value))
	return value
}

func (s *site) tryConfigure(did int, settings string) *outcome {
	o := &outcome{}
	s.run.startConfigure(decode[api.ReaderChange](s, fmt.Sprintf(`{"did":%d,%s}`, did, settings)), s.responder(settings, o))
	return s.await(o)
}

func (s *site) configure(did int, settings string) {
	s.t.Helper()
	if o := s.tryConfigure(did, settings); o.code != ok {
		s.fatalf("%s: %v", settings, o.result)
	}
}

func (s *site) addTag(tag sim.Tag, fields string) {
	change := decode[api.TagChange](s, "{"+fields+"}")
	change.TagNumber = number(tag)
	s.must(s.run.edit(func(e *directory.Edit) error { return second(e.AddTag(change)) }))
}

func (s *site) block(tag sim.Tag, blocked bool) error {
	return s.run.edit(func(e *directory.Edit) error {
		return second(e.SetTag(api.TagChange{TagNumber: number(tag), Blocked: api.Some(blocked)}))
	})
}

func second[T any](_ T, err error) error { return err }

func (s *site) do(format string, args ...any) {
	s.log(format, args...)
	text := fmt.Sprintf(format, args...)
	did, _ := strconv.Atoi(strings.Fields(text)[1]) // if it names no reader, the first line takes it
	s.must(s.wires[s.lineOf(did)].net.Do(s.now, text))
}

// swipe returns the reason that the gateway gives.
func (s *site) swipe(did int, tag sim.Tag) (reason string) {
	from := len(s.events)
	s.do("swipe %d %v", did, tag)
	s.wait(200 * time.Millisecond)
	for _, event := range s.events[from:] {
		if event.Type == api.EventSwipe {
			reason = event.Reason
		}
	}
	return reason
}

func (s *site) reader(did int) sim.ReaderState {
	state, _ := s.wires[s.lineOf(did)].net.Reader(did)
	return state
}

func (s *site) pin(did, n int) sim.PinState { return s.reader(did).Pins[n-1] }

func (s *site) high(did, n int) bool { return s.pin(did, n).Driven && s.pin(did, n).Level == 1 }

func (s *site) stores(did int, tag sim.Tag) bool { return slices.Contains(s.reader(did).Tags, tag) }

// told returns the door's events and the alarms since it was last called.
func (s *site) told() (words []string) {
	for _, event := range s.events {
		switch event.Type {
		case api.EventDoor:
			words = append(words, event.Action+" by "+event.Cause)
		case api.EventAlarm:
			words = append(words, event.Alarm)
		}
	}
	s.events = nil
	return words
}

// sent returns the commands that change something, since it was last called.
func (s *site) sent() (commands []string) {
	for _, c := range s.commands {
		if !slices.Contains([]string{"fw", "ls", "did", "ping", "@0:ping"}, c.Command) {
			commands = append(commands, c.Command)
		}
	}
	s.commands = nil
	return commands
}

func (s *site) expect(what string, got, want any) {
	if s.t.Helper(); !reflect.DeepEqual(got, want) {
		s.fatalf("%s: got %v, want %v", what, got, want)
	}
}

func (s *site) expectList(what string, got []string, want ...string) {
	s.t.Helper()
	s.expect(what, strings.Join(got, "; "), strings.Join(want, "; "))
}
