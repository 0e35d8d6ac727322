package osdp

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

const (
	defaultBaud = 9600
	// openWithin is how long a port stays open after an add, for the Open that follows.
	openWithin = 3 * time.Second
)

type driver struct {
	host   device.Host
	lines  lines
	adding sync.Mutex
}

// NewDriver returns the driver of all OSDP buses.
func NewDriver(host device.Host) device.Driver {
	return &driver{host: host, lines: lines{open: host.OpenSerial}}
}

// parsePort reads a port with its rate, as in /dev/ttyUSB0@9600.
func parsePort(text string) (config.Line, error) {
	line, err := config.ParseLine(strings.TrimSpace(text))
	if line.Baud == 0 {
		line.Baud = defaultBaud
	}
	if err == nil && (line.Port == "" || line.Port == "auto") {
		err = errors.New("name the RS-485 adapter, such as /dev/ttyUSB0@9600, or tcp://host:port")
	}
	return line, err
}

// parseKey returns nil for no key. Its error doesn't repeat the text.
func parseKey(text string) (*wire.Key, error) {
	digits := strings.NewReplacer(" ", "", ":", "", "-", "").Replace(strings.ToLower(strings.TrimSpace(text)))
	if digits == "" {
		return nil, nil
	}
	key, err := hex.DecodeString(strings.TrimPrefix(digits, "0x"))
	if err != nil || len(key) != len(wire.Key{}) {
		return nil, errors.New("write the reader's present key as 32 hex digits, or leave it out for a new reader")
	}
	return new(wire.Key(key)), nil
}

func (d *driver) Check(a device.Address) (device.Address, error) {
	a.Port = strings.TrimSpace(a.Port)
	if _, err := parsePort(a.Port); err != nil {
		return a, apierr.Field("port", "%v", err)
	}
	if a.Unit < 0 || a.Unit > int(wire.MaxAddress) {
		return a, apierr.Field("address", "write the reader's address, from 0 to %d", wire.MaxAddress)
	}
	key, err := parseKey(a.Key)
	switch {
	case err != nil:
		return a, apierr.Field("key", "%v", err)
	case key != nil && a.Insecure:
		return a, apierr.Field("key", "a key is of no use with insecure: leave one of them out")
	case key != nil:
		a.Key = hex.EncodeToString(key[:])
	}
	return a, nil
}

func (d *driver) Add(ctx context.Context, a device.Address) (device.Address, error) {
	a, err := d.Check(a)
	if err != nil {
		return a, err
	}
	port, _ := parsePort(a.Port)
	key, _ := parseKey(a.Key)
	address := wire.Address(a.Unit)

	d.adding.Lock()
	defer d.adding.Unlock()
	l := d.lines.use(port)
	defer l.release()
	if err := l.hasRoom(port.Baud, address); err != nil {
		return a, err
	}
	visit := func(access bus.Access, newKey *wire.Key) bus.Visited { return l.visit(ctx, address, access, newKey) }
	if a.Identity != "" {
		return tried(a, visit(accessOf(a), nil))
	}
	v := bus.Enrolment{Key: key, Insecure: a.Insecure, Keyring: keyring{d.host.Keys}, Random: rand.Reader, Visit: visit}.Run()
	if v.Err != nil {
		return a, addError(a, port.Baud, v.Err)
	}
	time.AfterFunc(openWithin, d.lines.use(port).release)
	a.Identity = v.Serial
	if v.Encrypted {
		a.Key = hex.EncodeToString(v.Key[:])
	}
	return a, nil
}

func addError(a device.Address, baud int, err error) error {
	is := func(target error) bool { return errors.Is(err, target) }
	switch {
	case errors.As(err, new(*api.Error)):
		return err
	case is(bus.ErrKeyNotTaken):
		return apierr.With(api.CodeNack, "the reader at address %d was sent a key, but has not proved that it has it. The key is kept: add the reader again", a.Unit)
	case is(bus.ErrSilent):
		return apierr.With(api.CodeOffline, "no reader answers at address %d and %d baud: check its power, and try its two data wires the other way round. "+
			`"redbee setup osdp" finds a reader's address and rate`, a.Unit, baud)
	case is(bus.ErrWrongKey) && a.Key != "":
		return apierr.Field("key", "the reader at address %d has another key. For a new or reset reader, leave the key out", a.Unit)
	case is(bus.ErrWrongKey):
		return apierr.Field("key", "the reader at address %d has a key already: give that key, or reset the reader to install mode as its maker describes", a.Unit)
	case is(bus.ErrNoEncryption):
		return apierr.Invalid("the reader at address %d refuses to encrypt: switch on its secure channel, "+
			"or add it as insecure if anyone who reaches its wires may open the door", a.Unit)
	case is(bus.ErrNeedsEncryption):
		return apierr.Field("insecure", "the reader at address %d works only with encryption", a.Unit)
	case is(bus.ErrConfused), is(bus.ErrOtherReader):
		return apierr.Invalid("the answers from address %d make no sense: check that only one reader has it", a.Unit)
	}
	return apierr.With(api.CodeOffline, "%v", err)
}

// tried is the end of an Add that has only tried a known reader.
func tried(a device.Address, v bus.Visited) (device.Address, error) {
	if v.Err != nil {
		_, advice := explain(v.Err)
		return a, apierr.With(api.CodeOffline, "%s", advice)
	}
	return a, nil
}

func accessOf(a device.Address) bus.Access {
	access := bus.Access{Serial: a.Identity}
	if !a.Insecure {
		// A key that can't be read must not mean no encryption, so it is one that no reader has.
		key, _ := parseKey(a.Key)
		if key == nil {
			key = new(wire.Key([]byte(rand.Text())))
		}
		access.Keys = []wire.Key{*key}
	}
	return access
}

func (d *driver) Open(setup device.Setup) device.Device {
	a := setup.Address
	port, _ := parsePort(a.Port) // a bad port is reported when it fails to open
	access := accessOf(a)
	access.Tampered = setup.Memory.Tampered
	return New(d.lines.use(port).attach(wire.Address(a.Unit), access, setup.Post), d.host.Epoch, setup.Memory)
}
