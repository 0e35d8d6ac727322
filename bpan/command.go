package bpan

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"
)

// ID is a reader's id, 1 to 254.
type ID uint8

// The reader's limits.
const (
	MaxID   = 254
	MaxTags = 48
	Pins    = 4 // numbered from 1
)

const (
	factoryID    = 1
	factoryBaud  = 9600
	maxAutopulse = 65535 * time.Millisecond
)

// baudRates are in the order of their codes. The guide gives only that 2 is 9600.
var baudRates = []int{2400, 4800, 9600, 19200, 57600, 115200}

// BaudRates returns the rates that a reader can talk at.
func BaudRates() []int { return slices.Clone(baudRates) }

// ErrUnknownCommand is the error for a word that is no Op.
var ErrUnknownCommand = errors.New("not a command")

// Op is a command's word.
type Op string

// The commands, with the fields of [Command] that each takes.
const (
	OpFirmware     Op = "fw"
	OpRestart      Op = "rst"
	OpFactoryReset Op = "rtr"
	OpBaud         Op = "cb"  // Value: an index into BaudRates
	OpBootPrompt   Op = "bp"  // Value: 0 or 1
	OpAutopulse    Op = "ap"  // Pins: one, with its active level; Length
	OpSetPins      Op = "sio" // Pins
	OpReadPins     Op = "gio" // Pins, without levels
	OpAntenna      Op = "rfp" // Value: 0 or 1
	OpList         Op = "ls"
	OpClear        Op = "ctl"
	OpSaveLast     Op = "sv"
	OpDeleteLast   Op = "del"
	OpStore        Op = "st"  // Tag
	OpRemove       Op = "rm"  // Tag
	OpID           Op = "did" // Value: the new id, or 0 to ask
	OpBPAN         Op = "xb"  // Value: 0 or 1
	OpPing         Op = "ping"
)

// Command is one command for a reader.
type Command struct {
	Op     Op
	Value  int
	Tag    Tag
	Pins   []PinLevel
	Length time.Duration
}

// PinLevel is a pin, 1 to 4, and its level.
type PinLevel struct {
	Pin  int
	High bool
}

type arguments uint8

const (
	noArguments arguments = iota
	oneValue
	oneTag
	pinList
	levelList
	pulseSpec
)

// opSpec is what the guide says of a command, and what follows from it.
type opSpec struct {
	arguments arguments
	maxValue  int
	// resend is false where a second copy could do something else: sv and del act on the last
	// swipe, the answer to a second st or rm is open, and the rest move the reader out of reach.
	resend bool
	form   string
}

var opSpecs = map[Op]opSpec{
	OpFirmware:     {resend: true, form: "fw"},
	OpRestart:      {form: "rst"},
	OpFactoryReset: {form: "rtr"},
	OpBaud:         {arguments: oneValue, maxValue: 5, form: "cb N, with N from 0 to 5 for 2400, 4800, 9600, 19200, 57600 or 115200 baud"},
	OpBootPrompt:   {arguments: oneValue, maxValue: 1, resend: true, form: "bp 0 or bp 1"},
	OpAutopulse:    {arguments: pulseSpec, resend: true, form: "ap PIN:LEVEL:MS, such as ap 1:1:3000, with PIN from 1 to 4, LEVEL 0 or 1 and MS up to 65535"},
	OpSetPins:      {arguments: levelList, resend: true, form: "sio PIN:LEVEL, such as sio 1:1 2:0, with each PIN from 1 to 4 once and LEVEL 0 or 1"},
	OpReadPins:     {arguments: pinList, resend: true, form: "gio PIN, such as gio 1 2, with each PIN from 1 to 4 once"},
	OpAntenna:      {arguments: oneValue, maxValue: 1, resend: true, form: "rfp 0 or rfp 1"},
	OpList:         {resend: true, form: "ls"},
	OpClear:        {resend: true, form: "ctl"},
	OpSaveLast:     {form: "sv"},
	OpDeleteLast:   {form: "del"},
	OpStore:        {arguments: oneTag, form: "st TAG, such as st 128 64 246 54 92"},
	OpRemove:       {arguments: oneTag, form: "rm TAG, such as rm 128 64 246 54 92"},
	OpID:           {arguments: oneValue, maxValue: MaxID, form: "did, or did N with N from 1 to 254"},
	OpBPAN:         {arguments: oneValue, maxValue: 1, form: "xb 0 or xb 1"},
	OpPing:         {resend: true, form: "ping"},
}

func (c Command) asksID() bool { return c.Op == OpID && c.Value == 0 }

func (c Command) safeToResend() bool { return opSpecs[c.Op].resend || c.asksID() }

func (c Command) changesList() bool {
	return slices.Contains([]Op{OpClear, OpSaveLast, OpDeleteLast, OpStore, OpRemove}, c.Op)
}

func (c Command) check() error {
	spec, known := opSpecs[c.Op]
	if !known {
		return fmt.Errorf("%.20q is %w: the reader's are fw, ping, ls, st, rm, sv, del, ctl, "+
			"sio, gio, ap, rfp, bp, did, xb, cb, rst and rtr", string(c.Op), ErrUnknownCommand)
	}
	valid := c.Value >= 0 && c.Value <= spec.maxValue
	switch spec.arguments {
	case pinList, levelList:
		valid = valid && distinctPins(c.Pins)
	case pulseSpec:
		valid = valid && len(c.Pins) == 1 && distinctPins(c.Pins) && c.Length >= 0 && c.Length <= maxAutopulse
	}
	if !valid {
		return spec.misuse()
	}
	return nil
}

func (s opSpec) misuse() error { return fmt.Errorf("write it as %s", s.form) }

func distinctPins(pins []PinLevel) bool {
	var seen [Pins + 1]bool
	for _, p := range pins {
		if p.Pin < 1 || p.Pin > Pins || seen[p.Pin] {
			return false
		}
		seen[p.Pin] = true
	}
	return len(pins) > 0
}

// String returns the command as a reader takes it, without prefix or line end.
func (c Command) String() string {
	text := string(c.Op)
	switch opSpecs[c.Op].arguments {
	case oneValue:
		if !c.asksID() {
			text += " " + strconv.Itoa(c.Value)
		}
	case oneTag:
		text += " " + c.Tag.String()
	case pinList:
		for _, p := range c.Pins {
			text += " " + strconv.Itoa(p.Pin)
		}
	case levelList, pulseSpec:
		for _, p := range c.Pins {
			text += " " + strconv.Itoa(p.Pin) + ":" + strconv.Itoa(bit(p.High))
		}
		if c.Op == OpAutopulse {
			text += ":" + strconv.FormatInt(c.Length.Milliseconds(), 10)
		}
	}
	return text
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
