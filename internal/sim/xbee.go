package sim

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// XBeeConfig is an [XBee] as the simulation finds it.
type XBeeConfig struct {
	// Settings are the saved values that differ from the factory's, in hex: {"BD": "4"}.
	Settings map[string]string
	// Zigbee is other firmware: it lacks MM, A1 and RR, and chooses its own channel.
	Zigbee bool
	// Baud is the host's; 0 is 9600.
	Baud int
	// GuardTime, if set, stands in for the module's GT, which is 1 s from the factory.
	GuardTime time.Duration
	// OnCommand sees each AT command, without the AT. It must not call the XBee, nor its Server.
	OnCommand func(command string)
}

// XBeeState is a copy of a module's values, by their two letters, in hex as it prints them.
type XBeeState struct {
	Active      map[string]string // in force
	Saved       map[string]string // what a restart brings back
	CommandMode bool
	Writes      int // of ATWR
}

// XBee is an XBee 802.15.4 module on a carrier board, with nobody in radio range. It is pure, like
// [Network]. Its bytes take no time.
type XBee struct {
	agenda
	config XBeeConfig
	rng    *rand.Rand

	typed, active, saved map[string]string
	writes               int

	off         bool
	commandMode bool
	quietFrom   time.Duration // when the guard time since the last byte is over
	pluses      int
	timer       *job // the guard time after +++, or the timeout of command mode
	line        []byte
	arrived     []byte
}

// NewXBee returns a module in transparent mode, whose line has long been quiet.
func NewXBee(config XBeeConfig) *XBee {
	config.Baud = cmp.Or(config.Baud, DefaultBaud)
	x := &XBee{config: config, rng: rand.New(rand.NewPCG(0, 0)), saved: xbeeFactory()}
	maps.Copy(x.saved, config.Settings)
	x.restart()
	return x
}

// State returns a copy of the module's values.
func (x *XBee) State() XBeeState {
	return XBeeState{Active: maps.Clone(x.active), Saved: maps.Clone(x.saved), CommandMode: x.commandMode, Writes: x.writes}
}

func (x *XBee) restart() {
	x.typed = maps.Clone(x.saved)
	x.leaveCommandMode()
}

// leaveCommandMode applies what was typed, whether by ATCN or by the timeout.
func (x *XBee) leaveCommandMode() {
	x.cancel(x.timer)
	x.active = maps.Clone(x.typed)
	x.commandMode, x.pluses, x.line = false, 0, nil
}

func (x *XBee) stayInCommandMode() {
	x.cancel(x.timer)
	x.commandMode = true
	x.timer = x.after(time.Duration(x.value("CT"))*100*time.Millisecond, x.leaveCommandMode)
}

// Write takes bytes from the host.
func (x *XBee) Write(now time.Duration, p []byte) {
	x.runUntil(now)
	if x.off {
		return
	}
	for _, b := range p {
		if x.config.Baud != x.baud() {
			b = 0xFF
		}
		guard := cmp.Or(x.config.GuardTime, time.Duration(x.value("GT"))*time.Millisecond)
		if x.commandMode {
			x.hearCommand(b)
		} else {
			x.watchForPluses(b, guard)
		}
		x.quietFrom = x.now + guard
	}
}

// watchForPluses looks for silence, three pluses and silence.
func (x *XBee) watchForPluses(b byte, guard time.Duration) {
	x.cancel(x.timer)
	switch {
	case b == '+' && x.now >= x.quietFrom:
		x.pluses = 1
	case b == '+' && x.pluses > 0:
		x.pluses++
	default:
		x.pluses = 0
	}
	if x.pluses == 3 {
		x.timer = x.after(guard, func() {
			x.stayInCommandMode()
			x.say(atOK)
		})
	}
}

func (x *XBee) hearCommand(b byte) {
	x.line = eachCommand(x.line, []byte{b}, func(line []byte) { x.runLine(string(line)) })
}

func (x *XBee) say(text string) {
	x.arrived = append(x.arrived, heardAt(x.rng, []byte(text+"\r"), x.baud(), x.config.Baud)...)
}

// Advance returns the bytes that have reached the host since it was last called.
func (x *XBee) Advance(now time.Duration) []byte {
	x.runUntil(now)
	arrived := x.arrived
	x.arrived = nil
	return arrived
}

// Next tells when Advance should next be called, and false if nothing is going on.
func (x *XBee) Next() (time.Duration, bool) {
	if len(x.arrived) > 0 {
		return x.now, true
	}
	return x.agenda.Next()
}

// HostBaud is the rate of the host's port.
func (x *XBee) HostBaud() int { return x.config.Baud }

// SetHostBaud changes the rate of the host's port; 0 is 9600.
func (x *XBee) SetHostBaud(now time.Duration, baud int) {
	x.runUntil(now)
	x.config.Baud = cmp.Or(baud, DefaultBaud)
}

// Ask carries out a typed line.
func (x *XBee) Ask(now time.Duration, line string) (string, error) {
	const help = "power off|on   cut or restore the power, which loses what ATWR has not saved\nshow           print the module's values\n"
	x.runUntil(now)
	switch strings.ToLower(strings.Join(strings.Fields(line), " ")) {
	case "":
	case "power off":
		x.off = true
		x.restart()
	case "power on":
		x.off = false
	case "show":
		var text strings.Builder
		for _, name := range slices.Sorted(maps.Keys(x.active)) {
			fmt.Fprintf(&text, "%s %s (saved: %s)\n", name, x.active[name], x.saved[name])
		}
		return text.String(), nil
	case "help":
		return help, nil
	default:
		return "", fmt.Errorf("an XBee takes power off, power on, show and help, not %q", line)
	}
	return "", nil
}
