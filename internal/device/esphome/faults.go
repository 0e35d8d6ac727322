package esphome

import (
	"errors"
	"fmt"
	"net"
	"strings"
	"syscall"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
)

var (
	errSilent       = errors.New("no answer")
	errDropped      = errors.New("an answer is missing")
	errHungUp       = errors.New("the gateway has closed the connection")
	errReaderFailed = errors.New("the reader module has failed")
	errFlash        = errors.New("the flash can't be written")
)

// otherDevice has answered in the place of the one that was added.
type otherDevice struct{ found, added string }

func (o otherDevice) Error() string { return o.found + " is not " + o.added }

// inUse is the id under which a gateway is using the device.
type inUse int

func (u inUse) Error() string { return fmt.Sprintf("in use as reader %d", int(u)) }

// explain says what is wrong with the device at a port, and how to mend it. Mere silence has no code.
func explain(port string, err error) device.Fault {
	fault := func(code, format string, args ...any) device.Fault {
		return device.Fault{Code: code, Text: fmt.Sprintf(format, append([]any{port}, args...)...)}
	}
	var (
		lookup  *net.DNSError
		theirs  otherVersion
		another otherDevice
		user    inUse
	)
	switch {
	case errors.Is(err, native.ErrWrongKey):
		return fault(api.ProblemKey, "the key is wrong for %s: give the one in the device's file, under api and encryption")
	case errors.Is(err, native.ErrUnencrypted):
		return fault(api.ProblemKey, "%s has no encryption: give it a key under api and encryption in its file, or add it as insecure")
	case errors.Is(err, native.ErrEncrypted):
		return fault(api.ProblemKey, "%s is encrypted: give its key in place of insecure")
	case errors.Is(err, native.ErrNoPackage):
		return fault(api.ProblemFirmware, "%s runs ESPHome without the Redbee package: add that to its file, and install it again")
	case errors.As(err, &theirs) && theirs > version:
		return fault(api.ProblemFirmware, "%s has version %d of the Redbee package, and this gateway needs version %d: upgrade the gateway", int(theirs), version)
	case errors.As(err, &theirs):
		return fault(api.ProblemFirmware, "%s has version %d of the Redbee package, and this gateway needs version %d: install the device again", int(theirs), version)
	case errors.Is(err, native.ErrGarbled):
		return fault(api.ProblemFirmware, "%s answers, but not as ESPHome's API does: check the address, whose port is usually "+defaultPort)
	case errors.As(err, &another):
		return fault(api.ProblemOtherDevice, "%s is now another device, %s and not %s, so it gets no door: give each device an address of its own, "+
			"or add this one with replace", another.found, another.added)
	case errors.As(err, &user):
		return fault(api.ProblemInUse, "%s already works as reader %d, of this gateway or another: forget it there first", int(user))
	case errors.Is(err, errReaderFailed):
		return fault(api.ProblemReaderFailed, "%s can't work its reader module, so it reads no tags: check the wires, and restart it")
	case errors.Is(err, errFlash):
		return fault(api.ProblemReaderFailed, "%s can't write to its flash, so a power cut would undo changes to its list or lockdown: replace the board")
	case errors.As(err, &lookup) && strings.HasSuffix(strings.ToLower(strings.TrimSuffix(lookup.Name, ".")), ".local"):
		return fault(api.ProblemPort, "the name in %s doesn't resolve, since the gateway doesn't use mDNS for .local names: "+
			"give the device a fixed IP address in your router, and use that")
	case errors.As(err, &lookup):
		return fault(api.ProblemPort, "the name in %s doesn't resolve: correct it, or use the device's IP address")
	case errors.Is(err, syscall.ECONNREFUSED):
		return fault("", "%s refuses the connection: check the address, and that the device has started")
	}
	return fault("", "%s doesn't answer: check the device's power and network")
}
