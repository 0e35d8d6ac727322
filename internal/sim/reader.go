package sim

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"
)

const (
	readerType = "RFIDReader"
	bootInfo   = "Copyright 2004-2010 RoboticsConnection.com"
	pingInfo   = "(c)2010 RoboticsConnection.com"
	prompt     = "\r\n>"
	pingLine   = "@0:ping"

	// Nothing is known of these four.
	thinkTime  = 2 * time.Millisecond
	bootTime   = 100 * time.Millisecond
	maxCommand = 128 // bytes of a line; a longer one is refused
	maxWaiting = 16  // commands, with Quirks.QueuesCommands
)

// reader is the firmware of one device.
type reader struct {
	net    *Network
	quirks *Quirks
	tx     transmitter

	// Its XBee.
	toGateway bool          // it sends to the gateway's alone
	repeatAt  time.Duration // when the last broadcast arrives that it got only as a repeat

	// What a restart keeps.
	kind, firmware   string
	id, baud         int
	bpan, bootPrompt bool
	antenna          bool
	tags             []Tag
	writes, needless Writes
	pins             [pinCount]pin
	resting          *job

	powered  bool
	running  bool // powered, and done with starting
	line     []byte
	busy     bool     // with a command that it has not yet answered in full
	waiting  []string // commands that came meanwhile
	work     *job     // the start, or the command in hand
	pingSlot *job
	lastTag  *Tag
	nextRead readKind
}

func newReader(n *Network, config ReaderConfig) *reader {
	r := &reader{
		net: n, quirks: &n.config.Quirks, toGateway: config.ToGateway || n.config.Quirks.ReadersToGateway,
		kind: cmp.Or(config.Type, readerType), firmware: cmp.Or(config.Firmware, "1.0.0"), powered: true, running: true,
	}
	r.tx = transmitter{net: n, reader: r}
	for i := range r.pins {
		r.pins[i] = pin{number: i + 1, PinState: PinState{Mode: PinUnset}}
	}
	r.configure(config)
	return r
}

func (r *reader) configure(config ReaderConfig) {
	r.id, r.baud = config.ID, cmp.Or(config.Baud, DefaultBaud)
	r.bpan, r.bootPrompt, r.antenna = config.BPAN, config.BootPrompt, true
	r.tags = slices.Clone(config.Tags[:min(len(config.Tags), MaxTags)])
}

func (r *reader) state() ReaderState {
	s := ReaderState{
		Powered: r.powered, ID: r.id, BPAN: r.bpan, BootPrompt: r.bootPrompt, Baud: r.baud,
		Antenna: r.antenna, Tags: slices.Clone(r.tags), Writes: r.writes, Needless: r.needless,
	}
	for i, p := range r.pins {
		s.Pins[i] = p.PinState
	}
	return s
}

func (r *reader) power(on bool) {
	switch {
	case on && !r.powered:
		r.powered = true
		r.restart()
	case !on && r.powered:
		r.powered = false
		r.halt(CausePower)
	}
}

// halt loses all that is not stored.
func (r *reader) halt(cause Cause) {
	r.net.cancel(r.work)
	r.net.cancel(r.pingSlot)
	r.tx.stop()
	r.running, r.busy = false, false
	r.line, r.waiting, r.lastTag = nil, nil, nil
	for i := range r.pins {
		r.release(&r.pins[i], PinUnset, cause)
		r.pins[i].wasOutput = false
	}
}

func (r *reader) restart() {
	r.halt(CauseBoot)
	r.work = r.net.after(bootTime, func() {
		r.running, r.nextRead = true, readReports
		r.antenna = r.antenna || r.quirks.ForgetsAntenna
		r.restorePins()
		if r.bootPrompt {
			r.announce(fmt.Sprintf("#%s:%d:%s:%s", r.kind, r.id, r.firmware, bootInfo))
		}
	})
}

func (r *reader) take(line string) {
	command, meant := r.commandIn(line) // the id or the mode may have changed while it waited
	switch {
	case !meant:
		return
	case r.bpan && line == pingLine:
		r.awaitPingSlot()
		return
	}
	r.busy = true
	if r.quirks.Echo {
		r.tx.sendUnasked(line+"\r", r.baud)
	}
	run := func() { r.execute(command) }
	if r.bpan && command == line {
		run = func() { r.reply(nack) }
	}
	if r.net.config.Unpaced {
		run()
		return
	}
	r.work = r.net.after(thinkTime, run)
}

// reply frames text as the reader's present mode and id have it.
func (r *reader) reply(text string) { r.tx.sendReply(r.frame(text), r.baud, r.answered) }

func (r *reader) frame(text string) string {
	if !r.bpan {
		return "\r\n" + text + prompt
	}
	prefix := "@" + strconv.Itoa(r.id) + "/0:"
	switch r.quirks.ReplyBreak {
	case BreakBeforePrefix:
		prefix = "\r\n" + prefix
	case BreakAfterPrefix:
		prefix += "\r\n"
	}
	return prefix + text + prompt
}

func (r *reader) answered() {
	r.busy = false
	for !r.busy && len(r.waiting) > 0 {
		line := r.waiting[0]
		r.waiting = r.waiting[1:]
		r.take(line)
	}
}

// announce sends an event or a boot prompt. Neither has a line break before it (field).
func (r *reader) announce(text string) {
	if r.bpan {
		from := "@" + strconv.Itoa(r.id)
		switch r.quirks.EventPrefix {
		case PrefixFull:
			text = from + "/0:" + text
		case PrefixShort:
			text = from + ":" + text
		case PrefixSpaced:
			text = from + ": " + text
		}
	}
	r.tx.sendUnasked(text+prompt, r.baud)
}

// awaitPingSlot answers after id × 50 + 200 ms (guide). A second ping starts the wait anew.
func (r *reader) awaitPingSlot() {
	r.net.cancel(r.pingSlot)
	r.pingSlot = r.net.after(time.Duration(r.id*50+200)*time.Millisecond, func() {
		text := fmt.Sprintf("@%d: #%s:%[1]d:%[3]s:%s\r\n", r.id, r.kind, r.firmware, pingInfo)
		if r.quirks.PingProse {
			text = fmt.Sprintf("@%d: %s:%s:%s\r\n", r.id, r.kind, r.firmware, pingInfo)
		}
		last := !slices.ContainsFunc(r.net.readers, func(o *reader) bool { return o.pingSlot.pending() })
		if r.quirks.PingPrompt == PromptEach || r.quirks.PingPrompt == PromptLast && last {
			text += ">"
		}
		r.tx.sendUnasked(text, r.baud)
	})
}
