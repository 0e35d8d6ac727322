package sim

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	ack  = "ACK"
	nack = "NACK"
)

var (
	baudCodes        = [...]int{2400, 4800, 9600, 19200, 57600, 115200}
	swappedBaudCodes = [...]int{4800, 2400, 9600, 115200, 57600, 19200}
)

// ValidBaud tells whether a reader can run at a rate.
func ValidBaud(baud int) bool { return slices.Contains(baudCodes[:], baud) }

func verdict(ok bool) string {
	if ok {
		return ack
	}
	return nack
}

// execute runs a command and answers it.
func (r *reader) execute(command string) {
	words := strings.FieldsFunc(command, func(c rune) bool { return c == ' ' })
	if len(words) == 0 {
		r.reply(nack)
		return
	}
	name, args := words[0], words[1:]
	switch bare := len(args) == 0; {
	case name == "rst" && bare:
		r.restart()
	case name == "rtr" && bare:
		r.factoryReset()
	case name == "ctl" && bare && r.kind == readerType:
		r.work = r.net.after(r.quirks.ctlTime(), func() {
			r.tags = nil
			r.reply(ack)
		})
	default:
		r.answer(name, args)
	}
}

// answer runs a command that is answered at once.
func (r *reader) answer(name string, args []string) {
	// The ACK of xb and cb goes out in the mode, and at the rate, that the reader is leaving (guide).
	before := *r
	text := r.deviceCommand(name, args)
	if r.quirks.DidAcksAsNew {
		before.id = r.id
	}
	r.tx.sendReply(before.frame(text), before.baud, r.answered)
}

// deviceCommand runs what every kind of device knows.
func (r *reader) deviceCommand(name string, args []string) string {
	switch name {
	case "fw":
		if len(args) == 0 {
			return r.firmware
		}
	case "did":
		if len(args) == 0 {
			return strconv.Itoa(r.id)
		}
		return withNumber(args, 1, MaxID, func(id int) { r.id = id })
	case "xb":
		return withNumber(args, 0, 1, func(on int) { r.bpan = on == 1 })
	case "bp":
		return withNumber(args, 0, 1, func(on int) { r.bootPrompt = on == 1 })
	case "cb":
		codes := baudCodes
		if r.quirks.BaudCodesSwapped {
			codes = swappedBaudCodes
		}
		return withNumber(args, 0, len(codes)-1, func(code int) { r.baud = codes[code] })
	}
	if r.kind != readerType {
		return nack
	}
	return r.readerCommand(name, args)
}

func (r *reader) readerCommand(name string, args []string) string {
	switch bare := len(args) == 0; {
	case name == "rfp":
		return withNumber(args, 0, 1, func(on int) { r.antenna = on == 1 })
	case name == "ap" && len(args) == 1:
		return r.ap(args[0])
	case name == "sio" && !bare:
		return r.sio(args)
	case name == "gio" && !bare:
		return r.gio(args)
	case name == "ls" && bare:
		return r.ls()
	case name == "sv" && bare:
		return verdict(r.lastTag != nil && r.store(*r.lastTag))
	case name == "del" && bare:
		return verdict(r.lastTag != nil && r.remove(*r.lastTag))
	case name == "st":
		return r.st(args)
	case name == "rm":
		return r.rm(args)
	}
	return nack
}

func withNumber(args []string, lowest, highest int, set func(int)) string {
	if len(args) != 1 {
		return nack
	}
	n, ok := number(args[0], lowest, highest)
	if ok {
		set(n)
	}
	return verdict(ok)
}

func (r *reader) factoryReset() {
	baud := r.baud
	r.configure(FactoryReader())
	for i := range r.pins {
		r.pins[i].stored = nil
	}
	r.restart()
	if !r.quirks.CleanReset {
		r.tx.sendUnasked(string(junk(r.net.rng, 2+r.net.rng.IntN(5))), baud)
	}
}

func (r *reader) ap(arg string) string {
	fields := strings.Split(arg, ":")
	if len(fields) != 3 {
		return nack
	}
	p, level, ok := r.pinAndLevel(fields[0], fields[1])
	ms, msOK := number(fields[2], 0, 65535)
	if !ok || !msOK {
		return nack
	}
	setting := Autopulse{Level: level, Length: time.Duration(ms) * time.Millisecond}
	r.writes.Ap++
	if p.Mode == PinAutopulse && p.Autopulse == setting {
		r.needless.Ap++
	}
	r.arm(p, setting)
	return ack
}

// sio sets all of its pins or none.
func (r *reader) sio(args []string) string {
	pins, levels := make([]*pin, len(args)), make([]int, len(args))
	for i, arg := range args {
		pin, level, _ := strings.Cut(arg, ":")
		var ok bool
		if pins[i], levels[i], ok = r.pinAndLevel(pin, level); !ok {
			return nack
		}
	}
	for i, p := range pins {
		r.disarm(p)
		p.Mode, p.wasOutput = PinOutput, true
		r.drive(p, levels[i], CauseSio, Tag{})
	}
	return ack
}

func (r *reader) pinAndLevel(pinText, levelText string) (*pin, int, bool) {
	n, pinOK := number(pinText, 1, pinCount)
	level, levelOK := number(levelText, 0, 1)
	if !pinOK || !levelOK {
		return nil, 0, false
	}
	return &r.pins[n-1], level, true
}

func (r *reader) gio(args []string) string {
	numbers := make([]int, len(args))
	for i, arg := range args {
		var ok bool
		if numbers[i], ok = number(arg, 1, pinCount); !ok {
			return nack
		}
	}
	if r.quirks.GioByPin {
		slices.Sort(numbers)
	}
	var digits []string
	for _, n := range numbers {
		p := &r.pins[n-1]
		level := p.wire
		if p.wasOutput {
			level = r.net.rng.IntN(2)
		}
		digits = append(digits, strconv.Itoa(level))
		r.disarm(p)
		r.release(p, PinInput, CauseGio)
	}
	if r.quirks.GioSpaced {
		return strings.Join(digits, " ")
	}
	return strings.Join(digits, "")
}

func (r *reader) ls() string {
	if len(r.tags) == 0 && r.quirks.EmptyListComma {
		return "," + ack
	}
	var list strings.Builder
	for _, tag := range r.tags {
		list.WriteString(r.quirks.spell(tag))
		list.WriteByte(',')
	}
	return list.String() + ack
}

func (r *reader) st(args []string) string {
	tag, ok := tagFromBytes(args)
	if !ok {
		return nack
	}
	listed := r.lists(tag)
	stored := r.store(tag)
	r.writes.St++
	if listed || !stored {
		r.needless.St++
	}
	return verdict(stored && (!listed || !r.quirks.StListedNack))
}

func (r *reader) rm(args []string) string {
	tag, ok := tagFromBytes(args)
	if !ok {
		return nack
	}
	removed := r.remove(tag)
	r.writes.Rm++
	if !removed {
		r.needless.Rm++
	}
	return verdict(removed || r.quirks.RmUnlistedAck)
}
