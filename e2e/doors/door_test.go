//go:build e2e

// Package doors does what users do with a door, and watches the simulated strike itself.
package doors

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	reader = 5
	strike = 1

	// Printed numbers that no time, id or count could hold by chance.
	blue, green, red = 40856634, 11719817, 707020912
)

// door is reader 5 with a strike on pin 1.
type door struct {
	*rig.Site
	t *testing.T
}

// startDoor runs its test in parallel. When that ends, no tag's number may have leaked.
func startDoor(t *testing.T, access string, settings ...string) door {
	t.Parallel()
	d := door{rig.StartSite(t, []int{reader}, settings...), t}
	t.Cleanup(d.expectNoLeak)
	d.set("--name", "Front door", "--access", access, "--pin", "1=strike,300ms")
	d.Sub.WaitLatest("redbee/5/state", `"locked":true`)
	if access != api.AccessExternal {
		d.WaitArmed(reader, strike)
	}
	return d
}

func (d door) set(flags ...string) {
	d.t.Helper()
	d.MustRun(append([]string{"readers", "set", "5"}, flags...)...)
}

func uid(card int) string { return fmt.Sprintf("01%08X", card) }

func (d door) add(card int, name string, flags ...string) {
	d.t.Helper()
	d.MustRun(append([]string{"tags", "add", "--uid", uid(card), "--name", name}, flags...)...)
}

func (d door) pulses() int { return d.Readers.Rises(reader, strike) }

func (d door) level() int { return d.Readers.State(reader).Pins[strike-1].Level }

// settle returns once the reader has run whatever the gateway had for the strike.
func (d door) settle() {
	d.t.Helper()
	d.MustCmd(reader, "fw")
}

// opensBy expects one whole pulse of the strike.
func (d door) opensBy(act func()) {
	d.t.Helper()
	before := d.pulses()
	act()
	rig.Eventually(d.t, "the strike to move", func() bool { return d.pulses() > before })
	d.WaitArmed(reader, strike)
}

func (d door) opens(card int) (swipe api.Event) {
	d.t.Helper()
	d.opensBy(func() { swipe = d.Swipe(reader, card) })
	rig.Equal(d.t, "reason", swipe.Reason, api.ReasonAllowed)
	rig.Equal(d.t, "granted", swipe.Granted, api.Some(true))
	return swipe
}

func (d door) refuses(card int, reason string) {
	d.t.Helper()
	before := d.pulses()
	swipe := d.Swipe(reader, card)
	d.settle()
	rig.Equal(d.t, "reason", swipe.Reason, reason)
	rig.Equal(d.t, "granted", swipe.Granted, api.Some(false))
	rig.Equal(d.t, "pulses for a refused tag", d.pulses()-before, 0)
}

// stored returns the printed numbers on the reader's own list, rising.
func (d door) stored() (cards []int) {
	for _, tag := range d.Readers.State(reader).Tags {
		cards = append(cards, cardOf(tag))
	}
	slices.Sort(cards)
	return cards
}

func cardOf(tag sim.Tag) (card int) {
	for _, b := range tag[1:] {
		card = card<<8 | int(bits.Reverse8(b))
	}
	return card
}

// waitStored waits until the reader holds just these tags, and the gateway has read that back.
func (d door) waitStored(cards ...int) {
	d.t.Helper()
	slices.Sort(cards)
	rig.Eventually(d.t, fmt.Sprint("the reader to be in sync with ", cards), func() bool {
		sync := d.Reader(reader).Sync
		return sync != nil && sync.InSync && *sync.Stored == len(cards) && slices.Equal(d.stored(), cards)
	})
}

// lastMove waits for the newest door event to be this action, for this cause.
func (d door) lastMove(action, cause string) api.Event {
	d.t.Helper()
	return rig.Decode[api.Event](d.t, d.Sub.WaitLatest("redbee/5/events/door", `"action":"`+action, `"cause":"`+cause).Payload)
}

func (d door) alarms(alarm string) int { return len(d.Events(reader, api.EventAlarm, alarm)) }

// expectNoLeak looks at the log, and at all that was ever published beside events and responses.
func (d door) expectNoLeak() {
	var text strings.Builder
	text.WriteString(d.Log())
	for _, m := range d.Sub.Messages("#") {
		if levels := strings.Split(m.Topic, "/"); !slices.ContainsFunc(levels, passes) {
			fmt.Fprintln(&text, m.Topic, m.Payload)
		}
	}
	if d.Running() {
		_, metrics := d.Fetch("/metrics")
		text.WriteString(metrics)
	}
	for _, m := range d.Broker.Subscribe(d.t, "#").Messages("#") {
		if m.Retained {
			fmt.Fprintln(&text, m.Topic, m.Payload)
		}
	}
	rig.Says(d.t, text.String(), "redbee/5/state", `"level":"info"`)
	for _, card := range []int{blue, green, red} {
		tag, err := bpan.ParseUID(uid(card))
		rig.Must(d.t, err)
		for line := range strings.Lines(text.String()) {
			if upper := strings.ToUpper(line); strings.Contains(upper, uid(card)[2:]) || strings.Contains(line, fmt.Sprint(card)) ||
				strings.Contains(line, tag.String()) {
				d.t.Errorf("a tag's number is in: %s", line)
			}
		}
	}
}

// passes tells whether a topic with this level is never retained.
func passes(level string) bool {
	return slices.Contains([]string{"events", "late", "cmd", "request", "response"}, level)
}

func day(offset int) string { return time.Now().UTC().AddDate(0, 0, offset).Format(time.DateOnly) }
