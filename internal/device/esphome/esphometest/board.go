// Package esphometest is a model of a device that runs the package in esphome/, and of the network before it.
// It has no clock and no goroutine. The tests in e2e/esphome have the real firmware.
package esphometest

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/internal/device"
)

// The firmware's times, in milliseconds.
const (
	gatewayAway = 5000
	tagAway     = 2500
	exitWait    = 2000
)

// Board is a device with an RDM6300, the outputs 1 and 4, and the inputs 2 and 3, which have pull-ups.
type Board struct {
	Name    string
	Version int
	// FlashFails has each write hold only until the next boot.
	FlashFails bool
	// Writes counts those to the flash, and Lines those that it has got.
	Writes, Lines int
	// Switched, if set, is told when an output's level changes. It is Unknown while the pin floats.
	Switched func(pin int, high device.Tristate)

	flash memory
	boots int
	low   device.PinSet // the inputs
	send  func(line string)
	ram
}

// ram is what a boot clears.
type ram struct {
	memory
	bootedAt  time.Duration
	now       int64
	session   int64
	heardAt   int64
	pressedAt int64
	until     [device.Pins + 1]int64
	levels    [device.Pins + 1]device.Tristate
	visits    map[string]*visit
	unheard   []sight
	serial    int64
}

type memory struct {
	wiringToken, listToken string
	pins                   [device.Pins + 1]wired
	list                   []string
}

type wired struct {
	driven, activeHigh, tags, exit bool
	pulse                          int64
}

type visit struct {
	began, last     int64
	brought, served bool
}

type sight struct {
	at, serial, away int64
	opened           bool
	tag              string
}

const outputs, inputs device.PinSet = 1<<1 | 1<<4, 1<<2 | 1<<3

// Identity is what adding the board would find.
func (b *Board) Identity() string { return b.Name + " (02:00:00:00:00:01)" }

// Level returns an output's level.
func (b *Board) Level(pin int) device.Tristate { return b.levels[pin] }

// Stores reports whether a printed number is on the list.
func (b *Board) Stores(card uint32) bool {
	return slices.Contains(b.list, fmt.Sprintf("32:%08x", card))
}

func (b *Board) boot(now time.Duration) {
	b.boots++
	b.ram = ram{memory: b.flash, bootedAt: now, now: 1, levels: b.levels, visits: map[string]*visit{}}
	for _, pin := range outputs.List() {
		b.drive(pin, 0)
	}
}

// advance runs the timers.
func (b *Board) advance(now time.Duration) {
	b.now = (now - b.bootedAt).Milliseconds() + 1
	for pin, until := range b.until {
		if until != 0 && b.now >= until {
			b.drive(pin, 0)
			b.sendState(0, false)
		}
	}
	if b.pressedAt == 0 {
		return
	}
	answered := b.heardAt > b.pressedAt
	if answered || b.heardAt == 0 || b.away() || b.now > b.pressedAt+exitWait {
		b.pressedAt = 0
		if !answered && b.pulse(func(w wired) bool { return w.exit }) {
			b.sendSight(b.keep(sight{at: b.now, opened: true, tag: "0:"}), false)
			b.sendState(0, false)
		}
	}
}

// due returns when a timer next runs out.
func (b *Board) due() time.Duration {
	next := device.Never
	for _, at := range b.until {
		if at != 0 {
			next = min(next, b.bootedAt+time.Duration(at-1)*time.Millisecond)
		}
	}
	if b.pressedAt != 0 {
		next = min(next, b.bootedAt+time.Duration(min(b.pressedAt+exitWait, b.heardAt+gatewayAway))*time.Millisecond)
	}
	return next
}

func (b *Board) away() bool { return b.now >= b.heardAt+gatewayAway }

func (b *Board) drive(pin int, until int64) {
	level := device.Unknown
	if b.pins[pin].driven {
		level = device.Known((until != 0) == b.pins[pin].activeHigh)
	}
	b.until[pin] = until
	if level != b.levels[pin] {
		b.levels[pin] = level
		if b.Switched != nil {
			b.Switched(pin, level)
		}
	}
}

func (b *Board) pulse(fires func(wired) bool) (pulsed bool) {
	for _, pin := range outputs.List() {
		if w := b.pins[pin]; w.driven && fires(w) {
			b.drive(pin, max(b.until[pin], b.now+w.pulse))
			pulsed = true
		}
	}
	return pulsed
}

func (b *Board) setInput(pin int, high bool) {
	if b.low.Has(pin) != high {
		return
	}
	b.low = b.low.With(pin, !high)
	if w := b.pins[pin]; w.exit && high == w.activeHigh && b.pressedAt == 0 {
		b.pressedAt = b.now
	}
	b.sendState(0, false)
}

func (b *Board) read(card uint32) {
	tag := fmt.Sprintf("32:%08x", card)
	v := b.visits[tag]
	s := sight{at: b.now, tag: tag, away: b.now - cmp.Or(v, &visit{last: 1}).last}
	begins := v == nil || b.now >= v.last+tagAway
	if begins {
		v = &visit{began: b.now, brought: s.away >= tagAway}
		b.visits[tag] = v
	}
	v.last = b.now
	if v.brought && !v.served && v.began > b.heardAt && b.away() && slices.Contains(b.list, tag) {
		s.opened = b.pulse(func(w wired) bool { return w.tags })
		v.served = s.opened
	}
	if begins || s.opened {
		s = b.keep(s)
	}
	b.sendSight(s, false)
	if s.opened {
		b.sendState(0, false)
	}
}

func (b *Board) keep(s sight) sight {
	b.serial++
	s.serial = b.serial
	b.unheard = append(b.unheard, s)
	return s
}

func (b *Board) take(line string) {
	b.Lines++
	if line == "hello" {
		b.send(fmt.Sprintln("about", b.Version, b.now, b.boots, b.session, b.now-b.heardAt, "card", int(outputs), int(inputs), 200, "02:00:00:00:00:01", b.Name))
		return
	}
	words := strings.Fields(line)
	session, number, timely, verb := parse(words[0]), parse(words[1]), b.now <= parse(words[2]), words[3]
	done := false
	if verb == "claim" {
		if done = timely && session >= b.session && parse(words[4]) == int64(b.boots); done {
			b.session = session
		}
	} else if timely && session == b.session {
		done = b.obey(verb, words[4:])
	}
	if session != b.session {
		number = 0
	}
	b.sendState(number, done)
	if done && verb == "claim" {
		for _, s := range b.unheard {
			b.sendSight(s, true)
		}
	}
}

func (b *Board) obey(verb string, words []string) bool {
	switch verb {
	case "beat":
		b.heardAt = b.now
		b.unheard = slices.DeleteFunc(b.unheard, func(s sight) bool { return s.serial <= parse(words[0]) })
		return true
	case "wire":
		b.wire(words[0], words[1:])
		return true
	case "list":
		if b.listToken != words[0] {
			b.list, b.listToken = words[1:], ""
			if b.write() {
				b.listToken, b.flash.listToken, b.flash.list = words[0], words[0], b.list
			}
		}
		return true
	}
	pin := int(parse(words[0]))
	switch w := b.pins[pin]; {
	case !w.driven:
		return false
	case verb == "off":
		b.drive(pin, 0)
	case (words[1] == "1") != w.activeHigh, verb == "keep" && b.until[pin] == 0:
		return false
	default:
		b.drive(pin, b.now+parse(words[2]))
		if w.exit {
			b.pressedAt = 0
		}
	}
	return true
}

func (b *Board) wire(token string, words []string) {
	if token == b.wiringToken {
		return
	}
	for pin := 1; pin <= device.Pins; pin++ {
		w, was := words[5*pin-5:], b.pins[pin]
		is := wired{w[0] == "1", w[1] == "1", w[2] == "1", w[3] == "1", parse(w[4])}
		b.pins[pin] = is
		if outputs.Has(pin) && (was.driven != is.driven || was.activeHigh != is.activeHigh) {
			b.drive(pin, 0)
		}
	}
	b.wiringToken = ""
	if b.write() {
		b.wiringToken, b.flash.wiringToken, b.flash.pins = token, token, b.pins
	}
}

func (b *Board) write() bool {
	b.Writes++
	return !b.FlashFails
}

func (b *Board) sendState(answers int64, done bool) {
	known, high := inputs, inputs&^b.low
	for _, pin := range outputs.List() {
		known, high = known.With(pin, b.levels[pin] != device.Unknown), high.With(pin, b.levels[pin] == device.Yes)
	}
	b.send(fmt.Sprintln("state", b.now, b.session, answers, bit(done), int(known), int(high), "0"+b.wiringToken, "0"+b.listToken, 0))
}

func (b *Board) sendSight(s sight, missed bool) {
	b.send(fmt.Sprintln("saw", b.now, s.at, s.serial, s.away, bit(s.opened), bit(missed), s.tag))
}

func parse(word string) int64 {
	number, err := strconv.ParseInt(word, 10, 64)
	if err != nil {
		panic(err)
	}
	return number
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
