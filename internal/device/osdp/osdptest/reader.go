// Package osdptest has OSDP readers and their line in memory, for tests.
package osdptest

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// sessionTimeout is how long a reader keeps a session in which it hears nothing.
const sessionTimeout = 8 * time.Second

// A Reader has two timed outputs, two inputs, a light and a beeper. It keeps its cards until it is polled, however long that takes.
type Reader struct {
	Address wire.Address
	Serial  uint32
	// Key is nil for a new reader, which answers to the default key.
	Key *wire.Key
	// Dead readers hear nothing.
	Dead bool
	// NoEncryption refuses a session, and Insists refuses to work without one.
	NoEncryption, Insists bool
	// Untimed refuses a timed output, and says so in its capabilities.
	Untimed bool
	// Quirk sees each command first, and may answer in the reader's place. An empty answer is silence.
	Quirk func(command wire.Frame) (answer []byte, handled bool)
	// Done are the commands that it has carried out, but for questions.
	Done []wire.Message

	inputs   [2]byte
	tampered byte
	volatile
}

// volatile is what a restart loses.
type volatile struct {
	onUntil  [2]time.Time
	queue    []wire.Message
	sequence uint8
	answer   []byte // the last one
	heardAt  time.Time
	session  *wire.Session
	proved   bool
}

// Restart is a short cut of its power.
func (r *Reader) Restart() { r.volatile = volatile{} }

// On reports whether an output is on. The first is 0.
func (r *Reader) On(now time.Time, output int) bool { return now.Before(r.onUntil[output]) }

// Queue adds a reply for a later poll.
func (r *Reader) Queue(code wire.Code, data ...byte) {
	r.queue = append(r.queue, wire.Message{Code: code, Data: data})
}

// Swipe shows it a card of left-justified bits.
func (r *Reader) Swipe(bits int, data ...byte) {
	r.Queue(wire.RAW, append([]byte{0, 1, byte(bits), byte(bits >> 8)}, data...)...)
}

// SetInput changes an input. The first is 0.
func (r *Reader) SetInput(input int, state wire.Input) {
	r.inputs[input] = byte(state)
	r.Queue(wire.ISTATR, r.inputs[0], r.inputs[1])
}

// SetTampered works its tamper switch.
func (r *Reader) SetTampered(tampered bool) {
	r.tampered = 0
	if tampered {
		r.tampered = 1
	}
	r.Queue(wire.LSTATR, r.tampered, 0)
}

// Hear returns the bytes that answer a frame, if any do.
func (r *Reader) Hear(now time.Time, f wire.Frame) []byte {
	if r.Dead || f.Reply || f.Address != r.Address && f.Address != wire.Broadcast {
		return nil
	}
	if r.Quirk != nil {
		if answer, handled := r.Quirk(f); handled {
			return answer
		}
	}
	if f.Sequence == 0 || now.Sub(r.heardAt) > sessionTimeout {
		r.session, r.proved = nil, false
	}
	r.heardAt = now
	switch {
	case f.Sequence != 0 && f.Sequence == r.sequence:
		return r.answer
	case f.Sequence != 0 && (r.answer == nil || f.Sequence != wire.NextSequence(r.sequence)):
		f.Sequence = 0
		return Reply(f, Refuse(wire.BadSequence)).Bytes()
	}
	r.sequence, r.answer = f.Sequence, r.respond(now, f).Bytes()
	return r.answer
}

// Reply returns the plain frame that answers a command.
func Reply(to wire.Frame, m wire.Message) wire.Frame {
	return wire.Frame{Address: to.Address, Reply: true, Sequence: to.Sequence, Checksum: to.Checksum, Message: m}
}

// Refuse returns a NAK.
func Refuse(why wire.Refusal) wire.Message {
	return wire.Message{Code: wire.NAK, Data: []byte{byte(why)}}
}

func (r *Reader) respond(now time.Time, f wire.Frame) wire.Frame {
	switch {
	case f.Security != wire.Plain && r.NoEncryption:
		return Reply(f, Refuse(wire.NoEncryption))
	case f.Security == wire.Challenging:
		return r.challenged(f)
	case f.Security == wire.Proving && r.session != nil && wire.Matches(r.session.ControllerProof(), f.Data):
		r.proved = true
		mac := r.session.FirstMAC()
		reply := Reply(f, wire.Message{Code: wire.RMACI, Data: mac[:]})
		reply.Security, reply.Detail = wire.Proved, []byte{1}
		return reply
	case f.Security.HasMAC() && r.proved:
		if m, ok := r.session.Open(f); ok {
			return r.session.Seal(Reply(f, r.run(now, m)))
		}
	case f.Security == wire.Plain && !r.proved && f.Code != wire.KEYSET && (!r.Insists || f.Code == wire.ID || f.Code == wire.CAP):
		return Reply(f, r.run(now, f.Message))
	}
	r.session, r.proved = nil, false
	return Reply(f, Refuse(wire.NeedsEncryption))
}

func (r *Reader) challenged(f wire.Frame) wire.Frame {
	key := wire.DefaultKey
	if r.Key != nil {
		key = *r.Key
	} else if !bytes.Equal(f.Detail, []byte{wire.UseDefaultKey}) {
		return Reply(f, Refuse(wire.NeedsEncryption))
	}
	nonce := wire.Nonce(binary.BigEndian.AppendUint64(nil, uint64(r.heardAt.UnixNano())))
	r.session, r.proved = wire.NewSession(key, wire.Nonce(f.Data), nonce), false
	proof := r.session.ReaderProof()
	reply := Reply(f, wire.Message{Code: wire.CCRYPT, Data: slices.Concat(make([]byte, 8), nonce[:], proof[:])})
	reply.Security, reply.Detail = wire.Challenged, f.Detail
	return reply
}

func (r *Reader) run(now time.Time, m wire.Message) wire.Message {
	reply := wire.Message{Code: wire.ACK}
	switch m.Code {
	case wire.POLL:
		if len(r.queue) > 0 {
			reply, r.queue = r.queue[0], r.queue[1:]
		}
		return reply
	case wire.ID:
		return wire.Message{Code: wire.PDID, Data: append(binary.LittleEndian.AppendUint32([]byte{0xA, 0xB, 0xC, 1, 1}, r.Serial), 1, 2, 3)}
	case wire.CAP:
		outputs := byte(3)
		if r.Untimed {
			outputs = 1
		}
		return wire.Message{Code: wire.PDCAP, Data: []byte{1, 1, 2, 2, outputs, 2, 4, 4, 1, 5, 2, 1, 8, 1, 0, 9, 1, 1}}
	case wire.LSTAT:
		return wire.Message{Code: wire.LSTATR, Data: []byte{r.tampered, 0}}
	case wire.ISTAT:
		return wire.Message{Code: wire.ISTATR, Data: []byte{r.inputs[0], r.inputs[1]}}
	case wire.OUT:
		if r.Untimed && m.Data[1] == wire.OutputTimed {
			return Refuse(wire.UnknownCommand)
		}
		r.onUntil[m.Data[0]] = outputEnd(now, m.Data[1], binary.LittleEndian.Uint16(m.Data[2:]))
	case wire.KEYSET:
		r.Key = new(wire.Key(m.Data[2:]))
	case wire.COMSET:
		r.Address, reply = wire.Address(m.Data[0]), wire.Message{Code: wire.COM, Data: m.Data}
	case wire.LED, wire.BUZ:
	default:
		return Refuse(wire.UnknownCommand)
	}
	r.Done = append(r.Done, m)
	return reply
}

func outputEnd(now time.Time, action byte, ticks uint16) time.Time {
	switch {
	case action == wire.OutputOff:
		return time.Time{}
	case action == wire.OutputOn || ticks == 0:
		return now.AddDate(100, 0, 0)
	}
	return now.Add(time.Duration(ticks) * wire.Tick)
}

// Skip counts a command that a Quirk has answered.
func (r *Reader) Skip(f wire.Frame) { r.sequence, r.answer = f.Sequence, []byte{} }
