package wire

import (
	"encoding/binary"
	"math"
	"time"
)

// A Message is a command or a reply.
type Message struct {
	Code Code
	Data []byte
}

// Code says what a message is. A command and a reply may have the same one.
type Code uint8

// The commands, by the standard's names.
const (
	POLL   Code = 0x60
	ID     Code = 0x61
	CAP    Code = 0x62
	LSTAT  Code = 0x64 // asks for the tamper switch
	ISTAT  Code = 0x65 // asks for the inputs
	RSTAT  Code = 0x67 // asks for the tamper switches of the readers behind a converter
	OUT    Code = 0x68
	LED    Code = 0x69
	BUZ    Code = 0x6A
	COMSET Code = 0x6E
	KEYSET Code = 0x75
	CHLNG  Code = 0x76
	SCRYPT Code = 0x77
)

// Tick is the unit of a reader's timers.
const Tick = 100 * time.Millisecond

// Ask returns a command that only asks: POLL, ID, CAP, LSTAT, ISTAT or RSTAT.
func Ask(code Code) Message {
	if code == ID || code == CAP {
		return Message{code, []byte{0}} // the standard form of the answer
	}
	return Message{Code: code}
}

// What an OUT does. The first two also end a timer.
const (
	OutputOff   byte = 1
	OutputOn    byte = 2
	OutputTimed byte = 5
)

// SetOutput switches an output for good. The first is 0.
func SetOutput(output int, on bool) Message {
	if on {
		return Message{OUT, []byte{byte(output), OutputOn, 0, 0}}
	}
	return Message{OUT, []byte{byte(output), OutputOff, 0, 0}}
}

// PulseOutput switches an output on, and has the reader switch it back.
func PulseOutput(output int, length time.Duration) Message {
	return Message{OUT, binary.LittleEndian.AppendUint16([]byte{byte(output), OutputTimed}, ticks(length))}
}

// ticks is never 0, which means for ever.
func ticks(d time.Duration) uint16 { return uint16(min(max(d.Round(Tick)/Tick, 1), math.MaxUint16)) }

// Colour is what a light shows.
type Colour uint8

// The colours that every light with more than one has.
const (
	Dark Colour = iota
	Red
	Green
)

// A Blink shows one colour and then another, each for some ticks, over and over.
type Blink struct {
	OnTicks, OffTicks uint8
	On, Off           Colour
}

// Steady returns a Blink of one colour.
func Steady(c Colour) Blink { return Blink{OnTicks: 1, On: c, Off: c} }

// SetLight says what the first light shows at rest. A flash that is under way goes on.
func SetLight(b Blink) Message {
	return Message{LED, []byte{0, 0, 0, 0, 0, 0, 0, 0, 0, 1, b.OnTicks, b.OffTicks, byte(b.On), byte(b.Off)}}
}

// FlashLight has the first light show something else for a while.
func FlashLight(b Blink, length time.Duration) Message {
	data := []byte{0, 0, 2, b.OnTicks, b.OffTicks, byte(b.On), byte(b.Off)}
	return Message{LED, append(binary.LittleEndian.AppendUint16(data, ticks(length)), 0, 0, 0, 0, 0)}
}

// Beep sounds the beeper at least once, for some ticks each time.
func Beep(times, length uint8) Message {
	return Message{BUZ, []byte{0, 2, length, 1, max(times, 1)}}
}

// SetLine gives a reader its address and rate, which hold from after its reply.
func SetLine(address Address, baud int) Message {
	return Message{COMSET, binary.LittleEndian.AppendUint32([]byte{byte(address)}, uint32(baud))}
}

// SetKey gives a reader its key.
func SetKey(key Key) Message { return Message{KEYSET, append([]byte{1, byte(len(key))}, key[:]...)} }
