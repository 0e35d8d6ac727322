package bus_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

var key = wire.Key{1, 2, 3}

const serial = "0A0B0C-00000007"

type rig struct {
	*testing.T
	*osdptest.Line
	reports []bus.Report
}

// newRig has readers with the key at addresses from 0, none of them attached.
func newRig(t *testing.T, readers int) *rig {
	r := &rig{T: t}
	r.Line = osdptest.NewLine(time.Unix(1e9, 0), func(report bus.Report) { r.reports = append(r.reports, report) })
	for n := range readers {
		r.Readers = append(r.Readers, &osdptest.Reader{Address: wire.Address(n), Serial: 7, Key: new(key)})
	}
	return r
}

func (r *rig) pass(d time.Duration) { r.Line.Run(d) }

func (r *rig) attach() *rig {
	for _, reader := range r.Readers {
		r.Attach(r.Now, reader.Address, bus.Access{Serial: serial, Keys: []wire.Key{key}})
	}
	r.pass(6 * time.Second)
	return r
}

// take removes the events of one type, and returns them.
func take[E bus.Event](r *rig) (events []E) {
	r.reports = slices.DeleteFunc(r.reports, func(report bus.Report) bool {
		event, ok := report.Event.(E)
		if ok {
			events = append(events, event)
		}
		return ok
	})
	return events
}

// await returns the next event of a type.
func await[E bus.Event](r *rig, within time.Duration) E {
	r.Helper()
	for end := r.Now.Add(within); r.Step(end); {
		if events := take[E](r); len(events) > 0 {
			return events[0]
		}
	}
	r.Fatalf("no %T within %v", *new(E), within)
	panic("unreachable")
}

func (r *rig) wantSessions(n int) {
	r.Helper()
	if ups, downs := take[bus.Up](r), take[bus.Down](r); len(ups) != n || len(downs) > 0 {
		r.Fatalf("%d sessions and %v, want %d and no failure", len(ups), downs, n)
	}
}

func (r *rig) wantDown(why error) {
	r.Helper()
	if ups, downs := take[bus.Up](r), take[bus.Down](r); len(ups) > 0 || len(downs) == 0 || !errors.Is(downs[len(downs)-1].Err, why) {
		r.Fatalf("%d sessions and %v, want none and %q", len(ups), downs, why)
	}
}

func (r *rig) pulse(address wire.Address) {
	r.Submit(r.Now, address, bus.Command{ID: 1, Message: wire.PulseOutput(0, 3*time.Second), Expires: r.Now.Add(2 * time.Second)})
}

// wantWorking has the first reader read a card and pulse an output.
func (r *rig) wantWorking() {
	r.Helper()
	r.Readers[0].Swipe(26, 1, 2, 3, 0x40)
	if card := await[bus.Card](r, time.Second); card.Old || card.Bits != 26 {
		r.Fatalf("got %+v", card)
	}
	r.pulse(0)
	if done := await[bus.Done](r, time.Second); done.Err != nil || !r.Readers[0].On(r.Now, 0) {
		r.Fatalf("the pulse: %v", done.Err)
	}
}
