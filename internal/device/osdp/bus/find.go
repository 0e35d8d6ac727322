package bus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// Rates are the baud rates that a reader may have, the likeliest first.
var Rates = []int{9600, 115200, 19200, 38400, 57600, 230400}

// Why no lone reader was found.
var (
	ErrNoReader = errors.New("no OSDP reader answers")
	ErrNotAlone = errors.New("more than one reader answers")
)

// An Opener opens the port at a rate. Closing the stream must end a Read that waits.
type Opener func(ctx context.Context, baud int) (io.ReadWriteCloser, error)

// Lone is the only reader on a bus.
type Lone struct {
	wire.Identity
	Baud     int
	checksum bool
}

// Find looks for a reader whose address and rate are unknown. It changes nothing in the reader.
func Find(ctx context.Context, open Opener, rates []int) (Lone, error) {
	result := ErrNoReader
	for _, baud := range rates {
		lone := Lone{Baud: baud}
		err := withLine(ctx, open, baud, lone.identify)
		switch {
		case errors.Is(err, errGarbled):
			result = fmt.Errorf("%w clearly: bytes come back garbled at %d baud, as when several answer at once", ErrNoReader, baud)
		case !errors.Is(err, ErrNoReader):
			return lone, err
		}
	}
	return Lone{}, result
}

// Move gives the reader an address and a rate, and checks that it answers there. It returns the rate,
// since a reader keeps its own if it lacks the one asked for.
func (l Lone) Move(ctx context.Context, open Opener, address wire.Address, baud int) (int, error) {
	err := withLine(ctx, open, l.Baud, func(ask asker) error {
		if err := l.identify(ask); err != nil {
			return err
		}
		reply, err := ask(wire.Frame{Address: wire.Broadcast, Checksum: l.checksum, Message: wire.SetLine(address, baud)})
		if errors.Is(err, ErrNoReader) || errors.Is(err, errGarbled) {
			return nil // it may have moved all the same
		}
		if _, taken, ok := reply.Line(); ok {
			baud = taken
		} else if err == nil {
			return errors.New("the reader refuses to change its address: reset it to its factory settings, or use its maker's tool")
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return baud, withLine(ctx, open, baud, func(ask asker) error {
		// Some readers restart first.
		for range 5 {
			if _, _, err := greet(ask, address); !errors.Is(err, ErrNoReader) && !errors.Is(err, errGarbled) {
				return err
			}
		}
		return fmt.Errorf("the reader doesn't answer at address %d and %d baud: switch it off and on, and try again", address, baud)
	})
}

func (l *Lone) identify(ask asker) (err error) {
	l.Identity, l.checksum, err = greet(ask, wire.Broadcast)
	return err
}

// greet tries each greeting once.
func greet(ask asker, address wire.Address) (identity wire.Identity, checksum bool, err error) {
	result := ErrNoReader
	for n := range greetings {
		f := wire.Frame{Address: address}
		f.Message, f.Checksum = greetingNumber(n)
		reply, err := ask(f)
		if err == nil && f.Code == wire.POLL {
			f.Sequence, f.Message = 1, wire.Ask(wire.ID)
			reply, err = ask(f)
		}
		if identity, ok := reply.Identity(); ok || needsEncryption(reply) {
			return identity, f.Checksum, nil
		}
		if errors.Is(err, errGarbled) {
			result = err
		} else if err != nil && !errors.Is(err, ErrNoReader) {
			return identity, false, err
		}
	}
	return identity, false, result
}

var errGarbled = errors.New("the answer is garbled")

// An asker sends a frame, and listens for as long as any reader may take to answer.
type asker func(wire.Frame) (wire.Message, error)

func withLine(ctx context.Context, open Opener, baud int, use func(asker) error) error {
	return withPort(ctx, open, baud, func(ctx context.Context, port io.Writer, received <-chan []byte) error {
		return use(func(f wire.Frame) (wire.Message, error) {
			if _, err := port.Write(f.Bytes()); err != nil {
				return wire.Message{}, err
			}
			return listen(ctx, received)
		})
	})
}

func listen(ctx context.Context, received <-chan []byte) (wire.Message, error) {
	// A stray byte or two comes as a driver lets go of the line.
	const window, strayBytes = replyTimeout + 50*time.Millisecond, 2
	var decoder wire.Decoder
	var replies []wire.Message
	for over := time.After(window); over != nil; {
		select {
		case p := <-received:
			for _, f := range decoder.Feed(p) {
				if f.Reply {
					replies = append(replies, f.Message)
				}
			}
		case <-ctx.Done():
			return wire.Message{}, context.Cause(ctx)
		case <-over:
			over = nil
		}
	}
	decoder.Reset()
	switch {
	case len(replies) > 1:
		return wire.Message{}, ErrNotAlone
	case decoder.Skipped > strayBytes:
		return wire.Message{}, errGarbled
	case len(replies) == 0:
		return wire.Message{}, ErrNoReader
	}
	return replies[0], nil
}
