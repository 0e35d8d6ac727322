package bus

import (
	"io"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// phase is how far a session has come. One without encryption goes from naming to describing.
type phase int

const (
	greeting    phase = iota // anything, with sequence number 0
	naming                   // ID, if the greeting was a poll
	challenging              // CHLNG
	proving                  // SCRYPT
	identifying              // ID again, since anyone can forge the plain answer
	describing               // CAP, which for that reason is asked only now
	trying                   // LSTAT without encryption, since a reader that insists on it still answers ID and CAP
	rekeying                 // KEYSET, in a visit
	draining                 // POLL until its queue is empty, so that a card counts as soon as it is said to be up
	online
)

// greetings is how many there are, before they repeat.
const greetings = 4

// greetingNumber returns what to try next on a silent address. ID comes first, since a poll could draw a card
// from the reader unencrypted. But Inner Range's SIFER ignores ID until it is polled, and old readers know no CRC.
func greetingNumber(n int) (m wire.Message, checksum bool) {
	switch n % greetings {
	case 2:
		return wire.Ask(wire.POLL), false
	case 3:
		return wire.Ask(wire.ID), true
	}
	return wire.Ask(wire.ID), false
}

func (r *reader) setupFrame() (f wire.Frame) {
	choice := []byte{wire.UseOwnKey}
	if r.access.Install {
		choice[0] = wire.UseDefaultKey
	}
	switch r.phase {
	case greeting:
		f.Message, r.checksum = greetingNumber(r.greetings)
	case naming, identifying:
		f.Message = wire.Ask(wire.ID)
	case challenging:
		if _, err := io.ReadFull(r.random, r.nonce[:]); err != nil {
			panic(err)
		}
		f.Security, f.Detail, f.Message = wire.Challenging, choice, wire.Message{Code: wire.CHLNG, Data: r.nonce[:]}
	case proving:
		proof := r.secure.ControllerProof()
		f.Security, f.Detail, f.Message = wire.Proving, choice, wire.Message{Code: wire.SCRYPT, Data: proof[:]}
	case describing:
		f.Message = wire.Ask(wire.CAP)
	case trying:
		f.Message = wire.Ask(wire.LSTAT)
	case rekeying:
		f.Message = wire.SetKey(*r.newKey)
	}
	return f
}

// setUp takes the reply to a step of the setup.
func (r *reader) setUp(now time.Time, asked wire.Code, reply wire.Frame) {
	var err error
	r.greetings = 0
	switch {
	case asked == wire.POLL:
		if card, ok := reply.Card(); ok {
			r.early = &card
		}
		r.phase = naming
	case asked == wire.ID:
		err = r.identify(reply.Message)
	case r.phase == challenging:
		err = r.checkProof(reply)
	case r.phase == proving && wire.Matches(r.secure.FirstMAC(), reply.Data):
		r.phase, r.up.Encrypted = identifying, true
	case r.phase == proving:
		err = ErrWrongKey
	case r.phase == describing:
		err = r.describe(reply.Message)
	case r.phase == trying && needsEncryption(reply.Message):
		err = ErrNeedsEncryption
	default:
		r.arrive() // after a KEYSET, only a session under the new key shows that it was taken
	}
	if err != nil {
		r.fail(now, err)
	}
}

func (r *reader) identify(reply wire.Message) error {
	identity, named := reply.Identity()
	_, refused := reply.Refusal()
	beforeHandshake := r.access.encrypted() && r.phase != identifying
	switch {
	case named && r.access.Serial != "" && identity.Serial != r.access.Serial:
		return ErrOtherReader
	case !named && !refused:
		return ErrConfused
	case refused && !beforeHandshake:
		return whyRefused(reply)
	}
	r.up.Identity, r.phase = identity, describing
	if beforeHandshake {
		r.phase = challenging
	}
	return nil
}

// checkProof finds the key that the reader has used. That takes no more than one challenge, however many keys there are.
func (r *reader) checkProof(reply wire.Frame) error {
	nonce, proof, ok := reply.Proof()
	if refusal, _ := reply.Refusal(); refusal == wire.NeedsEncryption {
		return ErrWrongKey
	}
	if !ok {
		return ErrNoEncryption
	}
	keys := r.access.Keys
	if r.access.Install {
		keys = []wire.Key{wire.DefaultKey}
	}
	for _, key := range keys {
		if s := wire.NewSession(key, r.nonce, nonce); wire.Matches(s.ReaderProof(), proof) {
			r.key, r.secure, r.phase = key, s, proving
			return nil
		}
	}
	if wire.Matches(wire.NewSession(wire.DefaultKey, r.nonce, nonce).ReaderProof(), proof) {
		return ErrDefaultKey
	}
	return ErrWrongKey
}

func (r *reader) describe(reply wire.Message) error {
	var ok bool
	if r.up.Capabilities, ok = reply.Capabilities(); !ok {
		return whyRefused(reply)
	}
	r.checksum = r.checksum && !r.up.CRC
	switch {
	case r.newKey != nil && r.up.Encrypted:
		r.phase = rekeying
	case !r.up.Encrypted:
		r.phase = trying
	default:
		r.arrive()
	}
	return nil
}

func (r *reader) arrive() {
	if r.visit {
		r.finish(Visited{Up: r.up, Key: r.key})
		return
	}
	r.startPolling()
}

func needsEncryption(reply wire.Message) bool {
	refusal, _ := reply.Refusal()
	return refusal == wire.NeedsEncryption || refusal == wire.NoEncryption
}

// whyRefused says why a reader won't answer what every reader must.
func whyRefused(reply wire.Message) error {
	if needsEncryption(reply) {
		return ErrNeedsEncryption
	}
	return ErrConfused
}
