package bpan

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// Reader sends commands to one reader and waits for their replies.
type Reader struct {
	bus *Bus
	id  ID
}

// Reader returns the reader with that id, whether or not it has been found.
func (b *Bus) Reader(id ID) Reader { return Reader{bus: b, id: id} }

// Do runs any command. If ctx ends first, the command is not sent again, but it may have run.
func (r Reader) Do(ctx context.Context, cmd Command) (reply Reply, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s on reader %d: %w", cmd.Op, r.id, err)
		}
	}()
	select {
	case <-r.bus.tried:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return reply, ctx.Err()
	}
	outcome := make(chan Done, 1)
	var ticket Ticket
	r.bus.step(func(now time.Time) {
		if ticket, err = r.bus.scheduler.Submit(now, r.id, cmd, Options{}); err == nil {
			r.bus.waiters[ticket] = outcome
		}
	})
	if err != nil {
		return reply, err
	}
	select {
	case done := <-outcome:
		return done.Reply, done.Err
	case <-ctx.Done():
		r.bus.Cancel(ticket)
		return reply, ctx.Err()
	}
}

func (r Reader) run(ctx context.Context, cmd Command) error {
	_, err := r.Do(ctx, cmd)
	return err
}

// Firmware returns the firmware's version.
func (r Reader) Firmware(ctx context.Context) (string, error) {
	reply, err := r.Do(ctx, Command{Op: OpFirmware})
	return reply.Firmware, err
}

// Ping returns what the reader says of itself.
func (r Reader) Ping(ctx context.Context) (Identity, error) {
	reply, err := r.Do(ctx, Command{Op: OpPing})
	return reply.Identity, err
}

// ID returns the id that the reader says it has.
func (r Reader) ID(ctx context.Context) (ID, error) {
	reply, err := r.Do(ctx, Command{Op: OpID})
	return reply.ID, err
}

// SetID gives the reader another id. Use Bus.Reader with that id afterwards.
func (r Reader) SetID(ctx context.Context, id ID) error {
	if id == 0 {
		return opSpecs[OpID].misuse()
	}
	return r.run(ctx, Command{Op: OpID, Value: int(id)})
}

// Restart restarts the reader. With its boot prompt off, success means only that it answers afterwards.
func (r Reader) Restart(ctx context.Context) error { return r.run(ctx, Command{Op: OpRestart}) }

// FactoryReset clears the reader's list, and puts it in direct mode with id 1 at 9600 baud.
func (r Reader) FactoryReset(ctx context.Context) error {
	return r.run(ctx, Command{Op: OpFactoryReset})
}

// SetBaud changes the reader's rate to one of BaudRates. If it is alone on the line, the bus follows.
func (r Reader) SetBaud(ctx context.Context, baud int) error {
	if !slices.Contains(baudRates, baud) {
		return fmt.Errorf("a reader's baud rate is one of %v, not %d", baudRates, baud)
	}
	return r.run(ctx, Command{Op: OpBaud, Value: slices.Index(baudRates, baud)})
}

// SetBootPrompt turns the boot prompt on or off.
func (r Reader) SetBootPrompt(ctx context.Context, on bool) error {
	return r.run(ctx, Command{Op: OpBootPrompt, Value: bit(on)})
}

// SetBPAN enters or leaves BPAN mode. If the reader is alone on the line, the bus follows.
func (r Reader) SetBPAN(ctx context.Context, on bool) error {
	return r.run(ctx, Command{Op: OpBPAN, Value: bit(on)})
}

// SetAntenna turns the antenna on or off.
func (r Reader) SetAntenna(ctx context.Context, on bool) error {
	return r.run(ctx, Command{Op: OpAntenna, Value: bit(on)})
}

// SetAutopulse has the reader put a pin at that level, for up to 65.535 s, when a listed tag is swiped.
func (r Reader) SetAutopulse(ctx context.Context, active PinLevel, length time.Duration) error {
	return r.run(ctx, Command{Op: OpAutopulse, Pins: []PinLevel{active}, Length: length})
}

// SetPins makes pins outputs and sets them. That ends their autopulse.
func (r Reader) SetPins(ctx context.Context, levels ...PinLevel) error {
	return r.run(ctx, Command{Op: OpSetPins, Pins: levels})
}

// ReadPins makes pins inputs and returns their levels, by rising pin. That ends their autopulse.
func (r Reader) ReadPins(ctx context.Context, pins ...int) ([]PinLevel, error) {
	cmd := Command{Op: OpReadPins}
	for _, pin := range pins {
		cmd.Pins = append(cmd.Pins, PinLevel{Pin: pin})
	}
	reply, err := r.Do(ctx, cmd)
	return reply.Pins, err
}

// Tags returns the reader's list, once two reads agree. Over a radio both can lack the same packet,
// so a tag's absence is no proof.
func (r Reader) Tags(ctx context.Context) ([]Tag, error) {
	reply, err := r.Do(ctx, Command{Op: OpList})
	return reply.Tags, err
}

// Store adds a tag to the list.
func (r Reader) Store(ctx context.Context, tag Tag) error {
	return r.run(ctx, Command{Op: OpStore, Tag: tag})
}

// Remove takes a tag off the list.
func (r Reader) Remove(ctx context.Context, tag Tag) error {
	return r.run(ctx, Command{Op: OpRemove, Tag: tag})
}

// SaveLast adds the tag that was swiped last.
func (r Reader) SaveLast(ctx context.Context) error { return r.run(ctx, Command{Op: OpSaveLast}) }

// DeleteLast removes the tag that was swiped last.
func (r Reader) DeleteLast(ctx context.Context) error { return r.run(ctx, Command{Op: OpDeleteLast}) }

// Clear empties the list.
func (r Reader) Clear(ctx context.Context) error { return r.run(ctx, Command{Op: OpClear}) }
