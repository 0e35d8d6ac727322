package gateway

import (
	"errors"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// slowDisk is outputs whose saves end when the test says so.
type slowDisk struct {
	Outputs
	saves []func(door.Now, error)
}

func (*slowDisk) Emit(api.Event, bool)           {}
func (*slowDisk) Show(int, *api.ReaderState)     {}
func (*slowDisk) ShowLine(int, bpan.LinkChanged) {}
func (*slowDisk) ShowProblems([]api.Problem)     {}

func (d *slowDisk) Save(_ int, _ *door.Record, done func(door.Now, error)) {
	d.saves = append(d.saves, done)
}

// ticketBus only numbers the commands. The test answers them.
type ticketBus struct {
	Bus
	tickets bpan.Ticket
}

func (b *ticketBus) Submit(bpan.ID, bpan.Command, bpan.Options) (bpan.Ticket, error) {
	b.tickets++
	return b.tickets, nil
}

func (*ticketBus) Cancel(bpan.Ticket) {}

func TestASuccessThatEndsAfterALaterFailureDoesNotHideIt(t *testing.T) {
	disk, bus, now := &slowDisk{}, &ticketBus{}, door.Now{Mono: time.Second}
	config := Config{Door: door.Config{NewID: func() string { return "id" }}, CheckInterval: time.Hour}
	c := NewCore(config, []Line{{Setting: "line", Name: func() string { return "line" }, Bus: bus}}, disk)
	edit := directory.Empty().Edit()
	strike := api.Some(map[string]api.Opt[api.PinChange]{"1": api.Some(api.PinChange{Role: api.Some(api.RoleStrike)})})
	chosen, _ := edit.Settings(5)
	chosen, _ = chosen.Changed(api.ReaderChange{Pins: strike})
	edit.SetDoor(5, chosen)
	if err := c.Start(now, edit.Snapshot, Past{}); err != nil {
		t.Fatal(err)
	}
	c.Handle(now, 0, bpan.LinkChanged{Up: true})

	answer := errors.New("no answer")
	lockdown, _ := ParseCommand(api.Command{Cmd: "lockdown"})
	c.Command(now, 5, lockdown, func(_ any, err error) { answer = err })
	for ticket := bpan.Ticket(1); ticket <= bus.tickets; ticket++ {
		c.Handle(now, 0, bpan.Done{Ticket: ticket, Reply: bpan.Reply{Identity: bpan.Identity{Firmware: "1.0.0"}}})
	}
	last := len(disk.saves) - 1
	disk.saves[last](now, errors.New("the disk is full"))
	for _, done := range disk.saves[:last] {
		done(now, nil)
	}
	if last < 1 || apierr.Code(answer) != api.CodeStorage {
		t.Fatalf("after %d saves, of which the last failed, the lockdown was answered with %v", last+1, answer)
	}
}
