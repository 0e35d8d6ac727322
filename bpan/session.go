package bpan

import (
	"context"
	"io"
	"time"
)

// minWriteTime is what a port gets for a command that is about to expire, so that no healthy one is
// taken for stuck.
const minWriteTime = 250 * time.Millisecond

// outgoing is a command for the port, with its clearing line and its line end.
type outgoing struct {
	data    []byte
	expires time.Time // zero for never
}

// expiringWriter is the optional method of a stream that [Opener] describes.
type expiringWriter interface {
	WriteBefore(p []byte, expires time.Time) (int, error)
}

// session is one spell of an open port.
type session struct {
	baud   int
	writes chan outgoing
	end    context.CancelCauseFunc
}

// queue never waits.
func (s *session) queue(lines []outgoing) {
	for _, line := range lines {
		select {
		case s.writes <- line:
		default:
			s.end(errStuck)
		}
	}
}

func (s *session) write(ctx context.Context, port io.Writer) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case line := <-s.writes:
			if err := s.writeLine(port, line); err != nil {
				return err
			}
		}
	}
}

// writeLine drops a command that has expired while it waited. To the scheduler, the radio lost it.
func (s *session) writeLine(port io.Writer, line outgoing) (err error) {
	now := time.Now()
	deadline := latest(line.expires, now.Add(minWriteTime))
	expiring, canExpire := port.(expiringWriter)
	switch {
	case line.expires.IsZero():
		_, err = port.Write(line.data)
	case !now.Before(line.expires):
	case canExpire:
		_, err = expiring.WriteBefore(line.data, deadline)
	default:
		closePort := time.AfterFunc(deadline.Sub(now), func() { s.end(errStuck) })
		_, err = port.Write(line.data)
		closePort.Stop()
	}
	return err
}
