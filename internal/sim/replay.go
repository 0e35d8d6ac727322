package sim

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/internal/serial/capture"
)

const (
	replayPatience = 2 * time.Second // how late a host may be with a command
	maxHeard       = 1024            // commands that the capture has not yet come to; older ones are forgotten
)

// Replay plays the readers' side of a capture, from the moment that a host first speaks.
//
// Nothing is played early. Where the captured host sent a command, the replay waits for the same
// one, and what follows keeps its distance from it. A host that never sends it gets the rest late.
type Replay struct {
	// OnEnd, if set, is told when all has been played, and how many commands never came.
	OnEnd func(missed int)

	agenda
	steps []replayStep
	baud  int

	started bool
	next    int           // in steps
	origin  time.Duration // the time that stands for the capture's 0
	behind  time.Duration // how far the playing is behind that
	hostLag time.Duration // how late the last command that did come was
	timer   *job
	partial []byte
	heard   []heardCommand
	missed  int
	arrived []byte
}

// replayStep is bytes to play, or a command to wait for.
type replayStep struct {
	at        time.Duration
	data      []byte
	isCommand bool
}

type heardCommand struct {
	at   time.Duration
	line []byte
}

// NewReplay returns a replay that waits for a host.
func NewReplay(records []capture.Record) *Replay {
	r := &Replay{baud: DefaultBaud}
	if i := slices.IndexFunc(records, func(r capture.Record) bool { return r.Baud > 0 }); i >= 0 {
		r.baud = records[i].Baud
	}
	var partial []byte
	for _, record := range records {
		switch record.Kind {
		case capture.Reader:
			r.steps = append(r.steps, replayStep{at: record.At, data: record.Data})
		case capture.Host:
			partial = eachCommand(partial, record.Data, func(line []byte) {
				r.steps = append(r.steps, replayStep{at: record.At, data: line, isCommand: true})
			})
		default:
			partial = nil
		}
	}
	return r
}

// eachCommand passes on the lines that p completes, and returns the start of the next.
func eachCommand(partial, p []byte, take func(line []byte)) []byte {
	for _, b := range p {
		if b == '\r' {
			take(partial)
			partial = nil
		} else if len(partial) < maxCommand {
			partial = append(partial, b)
		}
	}
	return partial
}

// Write takes bytes from the host.
func (r *Replay) Write(now time.Duration, p []byte) {
	r.runUntil(now)
	r.partial = eachCommand(r.partial, p, func(line []byte) {
		r.heard = append(r.heard[max(0, len(r.heard)+1-maxHeard):], heardCommand{r.now, line})
	})
	r.start()
	if r.next < len(r.steps) {
		r.play()
	}
}

func (r *Replay) start() {
	if !r.started && len(r.steps) > 0 {
		r.started, r.origin = true, r.now-r.steps[0].at
	}
}

func (r *Replay) play() {
	r.cancel(r.timer)
	for ; r.next < len(r.steps); r.next++ {
		if until, done := r.take(r.steps[r.next]); !done {
			r.timer = r.at(until, r.play)
			return
		}
	}
	if r.OnEnd != nil {
		r.OnEnd(r.missed)
	}
}

// take carries out a step, or tells until when it has to wait.
func (r *Replay) take(step replayStep) (until time.Duration, done bool) {
	planned := r.origin + step.at
	if !step.isCommand {
		if until = planned + r.behind; r.now < until {
			return until, false
		}
		r.arrived = append(r.arrived, step.data...)
		return 0, true
	}
	if i := slices.IndexFunc(r.heard, func(h heardCommand) bool { return bytes.Equal(h.line, step.data) }); i >= 0 {
		r.hostLag = max(0, r.heard[i].at-planned)
		r.heard = slices.Delete(r.heard, i, i+1)
	} else if until = planned + r.hostLag + replayPatience; r.now < until {
		return until, false
	} else {
		r.missed++
	}
	r.behind = max(0, r.now-planned)
	return 0, true
}

// Advance returns the bytes that have been played since it was last called.
func (r *Replay) Advance(now time.Duration) []byte {
	r.runUntil(now)
	arrived := r.arrived
	r.arrived = nil
	return arrived
}

// Next tells when Advance should next be called, and false if nothing is going on.
func (r *Replay) Next() (time.Duration, bool) {
	if len(r.arrived) > 0 {
		return r.now, true
	}
	return r.agenda.Next()
}

// Ask carries out a typed line.
func (r *Replay) Ask(now time.Duration, line string) (string, error) {
	const help = "play   start without waiting for the host to speak\nshow   print how far the replay is\n"
	r.runUntil(now)
	switch strings.ToLower(strings.TrimSpace(line)) {
	case "":
	case "play":
		r.Write(now, nil)
	case "show":
		return fmt.Sprintf("played %d of %d steps; commands that never came: %d\n", r.next, len(r.steps), r.missed), nil
	case "help":
		return help, nil
	default:
		return "", fmt.Errorf("a replay takes play, show and help, not %q", line)
	}
	return "", nil
}

// HostBaud is the rate at which the captured host first opened its port.
func (r *Replay) HostBaud() int { return r.baud }

// SetHostBaud changes nothing that is played: junk from a wrong rate is in the capture already.
func (r *Replay) SetHostBaud(_ time.Duration, baud int) { r.baud = baud }
