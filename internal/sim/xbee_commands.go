package sim

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const (
	atOK    = "OK"
	atError = "ERROR"

	keyDigits = 32
)

type xbeeRegister struct {
	factory         string
	lowest, highest uint64 // both 0 for one that is read-only
}

// The ranges and defaults are those of the S1 module.
var xbeeRegisters = map[string]xbeeRegister{
	"ID": {"3332", 0, 0xFFFF},
	"CH": {"C", 0x0B, 0x1A},
	"DH": {"0", 0, 0xFFFFFFFF},
	"DL": {"0", 0, 0xFFFFFFFF},
	"MY": {"0", 0, 0xFFFF},
	"BD": {"3", 0, 7},
	"EE": {"0", 0, 1},
	"AP": {"0", 0, 2},
	"CE": {"0", 0, 1},
	"MM": {"0", 0, 3},
	"RR": {"0", 0, 6},
	"A1": {"0", 0, 0x0F},
	"SM": {"0", 0, 6},
	"GT": {"3E8", 2, 0xCE4},
	"CT": {"64", 2, 0xFFFF},
	"KY": {factory: "0"}, // 128 bits, and write-only
	"VR": {factory: "10EF"},
	"HV": {factory: "1744"},
	"SH": {factory: "13A200"},
	"SL": {factory: "40A1B2C3"},
}

var xbeeBauds = []int{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200}

// XBeeAt returns the settings of a module that differs from the factory's only by its rate.
func XBeeAt(baud int) (settings map[string]string, ok bool) {
	code := slices.Index(xbeeBauds, baud)
	return map[string]string{"BD": strconv.Itoa(code)}, code >= 0
}

func xbeeFactory() map[string]string {
	values := map[string]string{}
	for name, register := range xbeeRegisters {
		values[name] = register.factory
	}
	return values
}

// value is a register as it is in force.
func (x *XBee) value(name string) uint64 {
	value, _ := strconv.ParseUint(x.active[name], 16, 32) // only XBeeConfig can bring one that isn't hex
	return value
}

func (x *XBee) baud() int {
	code := x.value("BD")
	if code < uint64(len(xbeeBauds)) {
		return xbeeBauds[code]
	}
	return int(code) // a rate of the user's own
}

// runLine answers each of a line's commands, which commas separate.
func (x *XBee) runLine(line string) {
	commands, isAT := strings.CutPrefix(strings.ToUpper(strings.TrimSpace(line)), "AT")
	if !isAT {
		x.say(atError)
		return
	}
	for command := range strings.SplitSeq(commands, ",") {
		if !x.commandMode {
			return
		}
		command = strings.TrimSpace(command)
		if x.config.OnCommand != nil {
			x.config.OnCommand(command)
		}
		answer, then := x.run(command)
		x.say(answer) // at the old rate
		if answer != atError {
			x.stayInCommandMode()
		}
		if then != nil {
			then()
		}
	}
}

// run returns a command's answer, and what it does once that has gone out.
func (x *XBee) run(command string) (answer string, then func()) {
	switch command {
	case "":
	case "AC":
		then = func() { x.active = maps.Clone(x.typed) }
	case "CN":
		then = x.leaveCommandMode
	case "FR":
		then = x.restart
	case "WR":
		x.saved = maps.Clone(x.typed)
		x.writes++
	case "RE":
		for name, register := range xbeeRegisters {
			if register.highest > 0 || name == "KY" {
				x.typed[name] = register.factory
			}
		}
	default:
		split := min(2, len(command))
		return x.access(command[:split], strings.TrimSpace(command[split:])), nil
	}
	return atOK, then
}

// access reads a register, or sets it if there is an argument.
func (x *XBee) access(name, argument string) string {
	register, known := xbeeRegisters[name]
	digits := strings.TrimPrefix(argument, "0X")
	switch {
	case !known:
		return atError
	case x.config.Zigbee && slices.Contains([]string{"MM", "A1", "RR"}, name):
		return atError
	case x.config.Zigbee && name == "CH" && argument != "":
		return atError
	case x.config.Zigbee && name == "CH":
		return "0" // until it has joined a network
	case argument == "" && name == "KY":
		return atOK
	case argument == "":
		return x.typed[name]
	case name == "KY":
		if digits == "" || len(digits) > keyDigits || strings.Trim(digits, "0123456789ABCDEF") != "" {
			return atError
		}
	default:
		value, err := strconv.ParseUint(digits, 16, 32)
		if err != nil || register.highest == 0 || value < register.lowest || value > register.highest {
			return atError
		}
	}
	x.typed[name] = cmp.Or(strings.TrimLeft(digits, "0"), "0")
	return atOK
}
