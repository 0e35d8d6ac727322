// Package probe finds out who is on a serial line, for the tools that open it without a gateway.
// It sends nothing that changes a reader.
package probe

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
)

const (
	// RoundTime is how long the highest id takes to answer a ping at the lowest rate, and a little more.
	RoundTime = 13400 * time.Millisecond

	// clearLine ends what junk at a wrong rate has left in a reader's buffer. The question mark
	// keeps half a command from becoming a whole one.
	clearLine = "?\r"
	clearTime = 100 * time.Millisecond
)

// PowerAdvice is about the reader's power jumper (guide).
const PowerAdvice = "its power jumper must be fitted for USB power, and removed before a supply is connected"

// Device is something that has answered.
type Device struct {
	ID bpan.ID
	bpan.Identity
	Direct    bool // it is not in BPAN mode
	Duplicate bool // another one answers in its place too
}

// Foreign reports whether the device has said that it is no reader.
func (d Device) Foreign() bool { return d.Type != "" && !d.IsReader() }

// Line is an open port. It is for one goroutine, and learns only during that one's calls.
type Line struct {
	// Link is the port's latest state.
	Link bpan.LinkChanged
	// Unreadable is set if Link.Unreadable ever was.
	Unreadable bool
	// Devices are in the order of their ids.
	Devices []Device
	// OnEvent, if set, sees every event.
	OnEvent func(bpan.Event)

	bus       *bpan.Bus
	stop      context.CancelFunc
	pingedAt  time.Time
	roundOver bool
}

// Open opens the port, which starts a search for readers. Close the line afterwards.
func Open(ctx context.Context, open bpan.Opener, config bpan.Config) (*Line, error) {
	ctx, stop := context.WithCancel(ctx)
	l := &Line{bus: bpan.New(clearing(open), config), stop: stop}
	l.bus.Events()
	go l.bus.Run(ctx)
	if err := l.Until(ctx, func(bpan.Event) bool { return l.Link.Up }); err != nil {
		l.Close()
		return nil, err
	}
	l.pingedAt = time.Now()
	return l, nil
}

func clearing(open bpan.Opener) bpan.Opener {
	return func(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
		port, err := open(ctx, baud)
		if err != nil {
			return nil, err
		}
		if _, err := io.WriteString(port, clearLine); err != nil {
			port.Close()
			return nil, err
		}
		time.Sleep(clearTime) // a reader takes no command before it has refused this one
		return port, nil
	}
}

// Close has freed the port by the time that it returns.
func (l *Line) Close() {
	l.stop()
	for range l.bus.Events() {
	}
}

// Until takes events until one is enough. It fails when the port does, or when ctx ends.
func (l *Line) Until(ctx context.Context, enough func(bpan.Event) bool) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case event, running := <-l.bus.Events():
			if !running {
				return context.Canceled
			}
			l.note(event)
			if l.Link.Err != nil {
				return l.Link.Err
			}
			if enough(event) {
				return nil
			}
		}
	}
}

// Within is Until with a limit. It reports whether an event was enough.
func (l *Line) Within(ctx context.Context, limit time.Duration, enough func(bpan.Event) bool) (bool, error) {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := l.Until(limited, enough)
	if errors.Is(err, context.DeadlineExceeded) && l.Link.Err == nil {
		return false, ctx.Err()
	}
	return err == nil, err
}

func (l *Line) note(event bpan.Event) {
	switch event := event.(type) {
	case bpan.LinkChanged:
		l.Link = event
		l.Unreadable = l.Unreadable || event.Unreadable
	case bpan.RoundOver:
		l.roundOver = true
	case bpan.Found:
		device := l.device(event.Reader, false)
		device.Identity, device.Duplicate = event.Identity, device.Duplicate || event.Duplicate
	case bpan.Done:
	default:
		if id := event.Source().Reader; id != 0 && l.Link.Mode != bpan.ModeAuto {
			l.device(id, l.Link.Mode == bpan.ModeDirect)
		}
	}
	if l.OnEvent != nil {
		l.OnEvent(event)
	}
}

func (l *Line) device(id bpan.ID, direct bool) *Device {
	i := slices.IndexFunc(l.Devices, func(d Device) bool { return d.ID > id || d.ID == id && d.Direct == direct })
	if i < 0 {
		i = len(l.Devices)
	}
	if i == len(l.Devices) || l.Devices[i].ID != id {
		l.Devices = slices.Insert(l.Devices, i, Device{ID: id, Direct: direct})
	}
	return &l.Devices[i]
}

// Do runs a command. Every failure is in the outcome's Err.
func (l *Line) Do(ctx context.Context, id bpan.ID, command bpan.Command) (outcome bpan.Done) {
	ticket, err := l.bus.Submit(id, command, bpan.Options{})
	if err == nil {
		err = l.Until(ctx, func(event bpan.Event) (over bool) {
			outcome, over = event.(bpan.Done)
			return over && outcome.Ticket == ticket
		})
	}
	if err != nil {
		return bpan.Done{Err: err}
	}
	return outcome
}

// Ping starts another search.
func (l *Line) Ping() {
	l.pingedAt, l.roundOver = time.Now(), false
	l.bus.Ping()
}

// EndOfRound waits until the bus has ended its search: at once if it has found a direct reader.
func (l *Line) EndOfRound(ctx context.Context) error {
	if l.roundOver {
		return nil
	}
	return l.Until(ctx, func(bpan.Event) bool { return l.roundOver })
}

// Census waits until every device has had its turn to answer, even beside a reader in direct mode.
func (l *Line) Census(ctx context.Context) error {
	if err := l.EndOfRound(ctx); err != nil {
		return err
	}
	_, err := l.Within(ctx, RoundTime-time.Since(l.pingedAt), func(bpan.Event) bool { return false })
	return err
}

// Renumber notes that a device has taken another id.
func (l *Line) Renumber(from, to bpan.ID) {
	l.Devices = slices.DeleteFunc(l.Devices, func(d Device) bool { return d.ID == from })
	l.device(to, l.Link.Mode == bpan.ModeDirect)
}
