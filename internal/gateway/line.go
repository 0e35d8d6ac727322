package gateway

import (
	"fmt"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/redbee"
)

// Bus is the part of a bpan.Bus that the core calls.
type Bus interface {
	Submit(bpan.ID, bpan.Command, bpan.Options) (bpan.Ticket, error)
	Cancel(bpan.Ticket)
	Ping()
}

// Line is one serial line, as it is set.
type Line struct {
	Setting string        // what readers' records name it by
	Name    func() string // what users see: for "auto", the device that it led to
	Baud    int
	Bus     Bus
}

// line owns a bus and its link. Reader ids are the site's, so the readers are the core's.
type line struct {
	Line
	link     bpan.LinkChanged
	pingAt   time.Duration
	searched bool // a ping round has ended
	scans    []*scan

	tickets   map[bpan.Ticket]func(bpan.Done)
	foreign   map[int]string // other kinds of device, by id
	strangers map[int]int    // readers whose id is not this line's, with the rounds since each was heard
	unnamed   *entry         // takes the events that belong to no known reader
}

func (c *Core) newLine(given Line) *line {
	l := &line{
		Line: given, pingAt: device.Never,
		tickets: map[bpan.Ticket]func(bpan.Done){}, foreign: map[int]string{}, strangers: map[int]int{},
	}
	l.unnamed = c.newUnheard(l, 0)
	return l
}

// submit calls done with the outcome, unless it fails at once.
func (l *line) submit(did int, command bpan.Command, options bpan.Options, done func(bpan.Done)) (bpan.Ticket, error) {
	ticket, err := l.Bus.Submit(bpan.ID(did), command, options)
	if err == nil {
		l.tickets[ticket] = done
	}
	return ticket, err
}

func (c *Core) takeLink(l *line, link bpan.LinkChanged) {
	was := l.link
	l.link = link
	c.outputs.ShowLine(slices.Index(c.lines, l), link)
	if link.Up != was.Up {
		if l.pingAt = device.Never; link.Up && !c.stopping {
			l.pingAt = c.now.Mono + c.config.PingInterval // the bus has pinged by itself
		}
		l.searched = false
		clear(l.strangers)
		c.tellLine(l, redbee.Link{Up: link.Up})
	}
	c.showProblems()
}

func (c *Core) endRound(l *line, over bpan.RoundOver) {
	l.searched = l.link.Up
	c.tellLine(l, redbee.Packet{Event: over})
	c.ageStrangers(l)
	c.placeWaiting()
	c.showProblems()
	for _, s := range l.scans {
		s.lineEnded(l)
	}
	l.scans = nil
}

func (c *Core) tellLine(l *line, body any) {
	c.tell(l.unnamed, body)
	for did := range c.readers {
		if r := c.readers[did]; r != nil && r.line == l {
			c.tell(r, body)
		}
	}
}

// knownOn returns a line's readers that have been heard.
func (c *Core) knownOn(l *line) []*entry {
	return slices.DeleteFunc(c.known(), func(r *entry) bool { return r.line != l })
}

func (c *Core) lineProblems(l *line) (problems []api.Problem) {
	if !l.link.Up {
		return nil
	}
	where, setting := "", "set REDBEE_SERIAL_BAUD to that"
	if len(c.lines) > 1 {
		where, setting = " on "+l.Name(), fmt.Sprintf("write @%d after it in REDBEE_SERIAL_PORT", l.link.Baud)
	}
	if l.link.Unreadable {
		problems = append(problems, api.Problem{Code: api.ProblemUnreadable, Port: l.Name(),
			Text: fmt.Sprintf("Bytes arrive that can't be read%s, so swipes may be lost. Check that the readers and their XBees run at %d baud. "+
				"If they do, the line is noisy or a reader speaks differently: start the gateway with REDBEE_CAPTURE_FILE=capture.txt, "+
				"swipe a spare tag, and report the fault with that capture.", where, l.link.Baud)})
	} else if l.searched && len(c.knownOn(l))+len(l.strangers) == 0 {
		problems = append(problems, api.Problem{Code: api.ProblemNoReaders, Port: l.Name(),
			Text: fmt.Sprintf("No reader has answered%s at %d baud. Check its power and the radio, or run \"redbee doctor\".", where, l.link.Baud)})
	}
	if l.link.Baud != l.Baud {
		problems = append(problems, api.Problem{Code: api.ProblemBaudChanged, Port: l.Name(),
			Text: fmt.Sprintf("The line%s now runs at %d baud: %s before the next start.", where, l.link.Baud, setting)})
	}
	return append(problems, c.strangerProblems(l)...)
}

var errLinkDown = apierr.With(api.CodeOffline, "the serial link is down")

// scan is a caller who waits for a ping round on each line. One line that is searched is a success.
type scan struct {
	respond Respond
	lines   int
	err     error
}

func (s *scan) lineEnded(l *line) {
	if l.link.Up {
		s.err = nil
	}
	if s.lines--; s.lines == 0 {
		s.respond(nil, s.err)
	}
}

// Scan looks for readers on every line that is up, and responds when all rounds are over.
func (c *Core) Scan(respond Respond) {
	s := &scan{respond: respond, err: errLinkDown}
	for _, l := range c.lines {
		if !l.link.Up {
			continue
		}
		s.lines++
		if l.scans = append(l.scans, s); len(l.scans) == 1 {
			l.Bus.Ping()
		}
	}
	switch {
	case len(c.lines) == 0:
		respond(nil, nil)
	case s.lines == 0:
		respond(nil, s.err)
	}
}
