package door

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/redbee"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

const (
	wiredDoor = `"access":"gateway","pins":{"1":{"role":"strike"},"2":{"role":"contact"},"3":{"role":"exit"},"4":{"role":"output"}}`
	ms        = time.Millisecond
)

var (
	noon     = time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)
	identity = bpan.Identity{Type: "RFIDReader", Firmware: "1.0.0"}
	fob      = bpan.Tag{128, 64, 246, 54, 92} // card 0040856634
	garbled  = bpan.Tag{18, 64, 246, 54, 92}  // the same, with a digit lost
)

type (
	Link   = redbee.Link
	Packet = redbee.Packet
)

// fixture is reader 5, with a RedBee, a disk and a directory that answer at once.
type fixture struct {
	*Door
	reader  *redbee.Reader
	queue   []any // inputs, and messages for the device
	scene   Scene
	t       *testing.T
	elapsed time.Duration
	people  *directory.Snapshot

	mute   bool // the device doesn't answer
	wires  [bpan.Pins + 1]bool
	stored []bpan.Tag

	sent   []string
	events []api.Event
	saves  []Record
	code   string // of the last reply
}

func newFixture(t *testing.T) *fixture {
	f, ids := &fixture{t: t, people: directory.Empty()}, 0
	f.reader = redbee.New(redbee.Config{Line: f, CheckInterval: time.Minute})
	f.Door = New(Config{HoldTime: restTime, NewID: func() string { ids++; return strconv.Itoa(ids) }}, 5, f.reader)
	f.step(Link{Up: true})
	return f
}

func withSettings(t *testing.T, settings string) *fixture {
	f := newFixture(t)
	f.hear(bpan.Found{Identity: identity})
	f.set(settings)
	f.wait(time.Second)
	f.sent, f.events = nil, nil
	return f
}

func (f *fixture) clocks() Now { return Now{Wall: noon.Add(f.elapsed), Mono: f.elapsed, Trusted: true} }

// sent is a command that the reader has yet to answer.
type sent struct {
	slot    redbee.Slot
	command bpan.Command
}

func (f *fixture) Send(slot redbee.Slot, command bpan.Command, _ bpan.Priority, _ time.Duration) {
	f.queue = append(f.queue, sent{slot, command})
}

func (f *fixture) Cancel(redbee.Slot) {}

// step takes an input or a message, and all that follows from it.
func (f *fixture) step(first any) {
	f.queue = append(f.queue, first)
	for steps := 0; len(f.queue) > 0; steps++ {
		next := f.queue[0]
		f.queue = f.queue[1:]
		if s, ok := next.(sent); ok {
			next = redbee.Outcome{Slot: s.slot, Done: f.answer(s.command)}
		}
		input, ok := next.(Input)
		if !ok {
			f.reader.Take(f.elapsed, device.Message{Body: next, At: f.elapsed})
			input = Tick{}
		}
		f.carryOut(f.Step(f.clocks(), input, f.people))
		if steps > 500 {
			f.t.Fatal("the reader spins")
		}
	}
}

func (f *fixture) carryOut(effects []Effect) {
	for _, effect := range effects {
		switch e := effect.(type) {
		case Emit:
			f.events = append(f.events, e.Event)
		case Save:
			f.saves, f.queue = append(f.saves, e.Record), append(f.queue, Stored{})
		case Remember:
			f.scene = e.Scene
		case Amend:
			f.edit(func(edit *directory.Edit) error { return edit.Amend(e.Amendment) })
			f.queue = append(f.queue, Amended{})
		case Reply:
			if f.code = "ok"; e.Err != nil {
				f.code = apierr.Code(e.Err)
			}
		}
	}
}

func (f *fixture) answer(c bpan.Command) bpan.Done {
	f.sent, f.elapsed = append(f.sent, c.String()), f.elapsed+ms
	reply := bpan.Reply{Identity: identity, Tags: slices.Clone(f.stored)}
	switch {
	case f.mute:
		f.elapsed += 500 * ms
		return bpan.Done{Err: bpan.ErrTimeout, Misses: 4}
	case c.Op == bpan.OpReadPins:
		reply.Pins = []bpan.PinLevel{{Pin: c.Pins[0].Pin, High: f.wires[c.Pins[0].Pin]}}
	case c.Op == bpan.OpStore:
		f.stored = append(f.stored, c.Tag)
	case c.Op == bpan.OpRemove:
		f.stored = slices.DeleteFunc(f.stored, func(tag bpan.Tag) bool { return tag == c.Tag })
	}
	return bpan.Done{Reply: reply}
}

func (f *fixture) wait(length time.Duration) {
	for end := f.elapsed + length; f.elapsed < end; {
		f.elapsed = max(f.elapsed, min(f.Wake(), end))
		f.step(Tick{})
	}
}

// restart replaces the reader with one restored from its last Save.
func (f *fixture) restart() {
	text, err := json.Marshal(f.saves[len(f.saves)-1])
	f.must(err)
	record := decode[Record](f, string(text))
	f.reader = redbee.New(redbee.Config{Line: f, CheckInterval: time.Minute, Found: true, Memory: record.Memory(), Held: record.Held})
	f.Door, err = Restore(f.config, record, f.reader)
	f.must(err)
	f.Recall(f.scene, f.clocks())
	f.step(Link{Up: true})
}

func decode[T any](f *fixture, text string) (value T) {
	f.must(json.Unmarshal([]byte(text), &value))
	return value
}

func (f *fixture) must(err error) {
	if f.t.Helper(); err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) edit(change func(*directory.Edit) error) {
	edit := f.people.Edit()
	f.must(change(edit))
	f.people, _ = edit.Commit()
}

func (f *fixture) addTag(fields string) {
	f.edit(func(e *directory.Edit) error {
		_, err := e.AddTag(decode[api.TagChange](f, `{"readers":[5],`+fields+`}`))
		return err
	})
	f.step(Tick{})
}

func (f *fixture) verdict(tag bpan.Tag) string {
	return f.people.Judge(credential.FromTag(tag), 5, directory.Moment{Time: noon}).Reason
}

func (f *fixture) set(settings string) {
	f.edit(func(e *directory.Edit) error {
		_, err := e.Configure(decode[api.ReaderChange](f, `{"did":5,`+settings+`}`), f.state.Can)
		return err
	})
	f.step(Tick{})
}

func (f *fixture) command(text string) (code string) {
	command := f.parse(text)
	f.code, command.By = "", "desk"
	f.step(Request{Command: command})
	return f.code
}

func (f *fixture) parse(text string) Command {
	command, err := Parse(api.Command{Cmd: text}, func(text string) (Command, error) {
		own, err := bpan.ParseCommand(text)
		return Command{Own: new(redbee.Describe(own))}, err
	})
	f.must(err)
	return command
}

func (f *fixture) View() *View { return new(f.Door.View()) }

func (f *fixture) hear(event bpan.Event) { f.step(Packet{Event: event}) }

func (f *fixture) swipe(tag bpan.Tag) {
	f.hear(bpan.Swiped{Tag: tag, Listed: slices.Contains(f.stored, tag)})
}

func (f *fixture) wire(pin int, high bool) {
	f.wires[pin] = high
	f.hear(bpan.PinChanged{PinLevel: bpan.PinLevel{Pin: pin, High: high}})
}

// toggle changes a wire for one length of time and back for another, so many times.
func (f *fixture) toggle(pin, times int, away, back time.Duration) {
	for range times {
		for _, length := range []time.Duration{away, back} {
			f.wire(pin, !f.wires[pin])
			f.wait(length)
		}
	}
}

func (f *fixture) count(command string) (count int) {
	for _, sent := range f.sent {
		count += bit(strings.HasPrefix(sent, command))
	}
	return count
}

// told returns the events of some types, each as its alarm, its action or its type.
func (f *fixture) told(types ...string) string {
	var words []string
	for _, e := range f.events {
		if slices.Contains(types, e.Type) {
			words = append(words, strings.TrimPrefix(strings.TrimPrefix(e.Type+e.Alarm+e.Action, "alarm"), "door"))
		}
	}
	return strings.Join(words, " ")
}

func (f *fixture) hasProblem(words string) bool {
	return strings.Contains(strings.Join(status.Texts(f.View().Problems()), "\n"), words)
}

func (f *fixture) expect(what string, got, want any) {
	if f.t.Helper(); fmt.Sprint(got) != fmt.Sprint(want) {
		f.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
