package bus

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// ErrKeyNotTaken means that the reader was sent a key, and then did not prove that it has it.
var ErrKeyNotTaken = errors.New("it has not taken its new key")

// A Keyring keeps every key that a reader may have. Cheap readers share a serial number, so there can be several for one.
type Keyring interface {
	Keys(serial string) ([]wire.Key, error)
	// Keep adds a key, and returns once it is on disk.
	Keep(serial string, key wire.Key) error
}

// An Enrolment takes a reader into service. It is the only user of the default key.
type Enrolment struct {
	// Key is the reader's present key, if the keeper knows one.
	Key      *wire.Key
	Insecure bool
	Keyring  Keyring
	Random   io.Reader
	// Visit makes a visit at the reader's address, and waits for its end.
	Visit func(access Access, newKey *wire.Key) Visited
}

// Run returns the last visit, which was under the key to use from now on.
func (e Enrolment) Run() Visited {
	if e.Insecure {
		return e.Visit(Access{}, nil)
	}
	// A reader's own key may have been set to the default's bytes.
	access := Access{Keys: []wire.Key{wire.DefaultKey}}
	given := e.Key != nil && *e.Key != wire.DefaultKey
	if given {
		access.Keys = append(access.Keys, *e.Key)
	}
	v := e.Visit(access, nil)
	// This is "" for a reader that tells its number only in a session.
	name := v.Serial
	if errors.Is(v.Err, ErrWrongKey) {
		kept, err := e.Keyring.Keys(name)
		if err != nil {
			return Visited{Err: err}
		}
		if len(kept) > 0 {
			v = e.Visit(Access{Keys: kept}, nil)
		}
	}
	if !given && (errors.Is(v.Err, ErrWrongKey) || errors.Is(v.Err, ErrNoEncryption)) {
		access = Access{Install: true}
		if installing := e.Visit(access, nil); installing.Err == nil {
			v = installing
		}
	}
	switch {
	case v.Err != nil:
		return v
	case v.Key == wire.DefaultKey:
		access.Serial = v.Serial
		return e.rekey(access, name)
	}
	v.Err = e.keep(name, v.Key)
	return v
}

// rekey never sends a key that was used before: whoever answers under the default key can claim any serial number.
func (e Enrolment) rekey(access Access, name string) Visited {
	var key wire.Key
	if _, err := io.ReadFull(e.Random, key[:]); err != nil {
		return Visited{Err: err}
	}
	if err := e.keep(name, key); err != nil {
		return Visited{Err: err}
	}
	// The reader may have taken the key though its answer was lost, so only the next visit tells.
	e.Visit(access, &key)
	v := e.Visit(Access{Serial: access.Serial, Keys: []wire.Key{key}}, nil)
	if v.Err != nil {
		v.Err = fmt.Errorf("%w: %w", ErrKeyNotTaken, v.Err)
	}
	return v
}

func (e Enrolment) keep(serial string, key wire.Key) error {
	kept, err := e.Keyring.Keys(serial)
	if err != nil || slices.Contains(kept, key) {
		return err
	}
	return e.Keyring.Keep(serial, key)
}
