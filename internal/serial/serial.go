package serial

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"go.bug.st/serial"
)

var errNotSerial = errors.New("not a serial port")

// serialDevice is an open serial device.
type serialDevice struct {
	device  string
	port    serial.Port
	claim   *claim
	closed  atomic.Bool
	closing sync.Once
}

func openSerial(device string, baud int, source string) (io.ReadWriteCloser, error) {
	// The claim comes first, since opening would change the speed under a running gateway.
	claim, err := claimDevice(device)
	if err != nil {
		return nil, explainSerial(device, source, err)
	}
	port, err := serial.Open(device, &serial.Mode{BaudRate: baud})
	if err != nil {
		claim.release()
		return nil, explainSerial(device, source, err)
	}
	claim.tune()
	opened := &serialDevice{device: device, port: port, claim: claim}
	if err := port.ResetInputBuffer(); err != nil {
		opened.Close()
		return nil, explainSerial(device, source, err)
	}
	return newStream(opened), nil
}

func (s *serialDevice) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	// No read timeout is set, so an empty read can only mean that the device has gone.
	if n, _ := s.claim.read(s.port, p); n > 0 {
		return n, nil
	}
	return 0, s.lost()
}

func (s *serialDevice) write(p []byte, deadline time.Time) (int, error) {
	if s.closed.Load() {
		return 0, fs.ErrClosed
	}
	n, err := s.claim.write(s.port, p, deadline)
	if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		return n, s.lost()
	}
	return n, err
}

func (s *serialDevice) unsent() int { return s.claim.unsent() }

// discard looks afterwards, since a driver is free to ignore the flush.
func (s *serialDevice) discard() bool { return s.claim.flush() == nil && s.unsent() == 0 }

func (s *serialDevice) stalled() error {
	return fmt.Errorf("serial port %s takes no bytes: unplug the adapter and plug it in again", s.device)
}

// Close has freed the device by the time that it, or a Read that it ends, returns.
func (s *serialDevice) Close() (err error) {
	s.closing.Do(func() {
		s.closed.Store(true)
		s.claim.release()
		err = s.port.Close()
	})
	return err
}

func (s *serialDevice) lost() error {
	if s.closed.Load() {
		_ = s.Close() // waits for the Close that is under way
		return fs.ErrClosed
	}
	return fmt.Errorf("lost serial port %s: check that the adapter is plugged in", s.device)
}

func explainSerial(device, source string, err error) error {
	var fromLibrary *serial.PortError
	is := func(code serial.PortErrorCode) bool {
		return errors.As(err, &fromLibrary) && fromLibrary.Code() == code
	}
	switch {
	case is(serial.PortBusy), errors.Is(err, syscall.EBUSY):
		return fmt.Errorf("serial port %s is %w: stop that one, which may be another redbee or ModemManager", device, ErrBusy)
	case is(serial.PortNotFound), errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENXIO), errors.Is(err, syscall.ENODEV):
		return fmt.Errorf("serial port %s does not exist: plug in the adapter or correct %s; "+
			"a container needs the host's /dev mounted at /host/dev", device, source)
	case errors.Is(err, syscall.EPERM):
		return fmt.Errorf("no permission for serial port %s: let the container or service use the device, "+
			"as with device_cgroup_rules: [\"c 188:* rw\"] in Docker Compose", device)
	case is(serial.PermissionDenied), errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission for serial port %s: join the dialout group (sudo usermod -aG dialout $USER) "+
			"and log in again, or give a container that group with group_add", device)
	case is(serial.InvalidSerialPort), errors.Is(err, errNotSerial):
		return fmt.Errorf("%s is %w: set %s to a device such as /dev/ttyUSB0", device, errNotSerial, source)
	}
	return fmt.Errorf("cannot open serial port %s (%w): unplug the adapter and plug it in again", device, err)
}
