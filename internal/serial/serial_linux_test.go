package serial

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// newPty returns the readers' end of a raw pty, and the device for the gateway.
func newPty(t *testing.T) (readers, device *os.File) {
	t.Helper()
	readers, device, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { readers.Close(); device.Close() })
	_, err = term.MakeRaw(int(device.Fd()))
	must(t, err)
	return readers, device
}

func TestSerialDropsStaleBytesAndCarriesFreshOnes(t *testing.T) {
	readers, device := newPty(t)
	send(t, readers, "old swipe\r\n")
	stream := mustOpen(t, New(device.Name()))
	send(t, readers, "new\r\n")
	expect(t, stream, "new\r\n")
	send(t, stream, "fw\r")
	expect(t, readers, "fw\r")
}

func TestSerialReadEndsOnCloseAndOnUnplug(t *testing.T) {
	readers, device := newPty(t)
	p := New(device.Name())
	stream := mustOpen(t, p)
	if err := readDuring(t, stream, stream.Close); !errors.Is(err, os.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
	if _, err := stream.Write([]byte("x")); !errors.Is(err, os.ErrClosed) {
		t.Errorf("write after Close: %v", err)
	}
	wantError(t, readDuring(t, mustOpen(t, p), readers.Close), "plugged in")
}

func TestSerialCloseEndsAStuckWrite(t *testing.T) {
	readers, device := newPty(t)
	stream := mustOpen(t, New(device.Name()))
	result := make(chan error)
	go func() {
		_, err := stream.Write(make([]byte, 1<<20))
		result <- err
	}()
	_, err := io.ReadFull(readers, make([]byte, 1))
	must(t, err)
	must(t, stream.Close())
	if err := <-result; !errors.Is(err, os.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestSecondOpenIsBusyAndLeavesTheSpeed(t *testing.T) {
	_, device := newPty(t)
	mustOpen(t, New(device.Name()))
	if _, err := New(device.Name()).Open(t.Context(), 115200); !errors.Is(err, ErrBusy) {
		t.Errorf("got %v", err)
	}
	settings, err := unix.IoctlGetTermios(int(device.Fd()), unix.TCGETS)
	must(t, err)
	if settings.Cflag&unix.CBAUD != unix.B9600 {
		t.Errorf("the speed changed: cflag %o", settings.Cflag)
	}
}

func TestSerialErrorsNameTheFix(t *testing.T) {
	folder := t.TempDir()
	for device, want := range map[string]string{
		filepath.Join(folder, "ttyUSB0"): "plug in the adapter",
		folder:                           "not a serial port",
		os.DevNull:                       "not a serial port",
	} {
		_, err := New(device).Open(t.Context(), 9600)
		wantError(t, err, want)
	}
	// Root is refused nothing, so these can't be had for real.
	wantError(t, explainSerial("/dev/ttyUSB0", "", syscall.EACCES), "dialout")
	wantError(t, explainSerial("/dev/ttyUSB0", "", syscall.EPERM), "device_cgroup_rules")
}

func link(t *testing.T, target, name string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(name), 0o755))
	must(t, os.Symlink(target, name))
}

// plug lays out a USB adapter under root as sysfs does.
func plug(t *testing.T, root, tty, vendor, product string) {
	t.Helper()
	usb := filepath.Join(root, "sys/devices/usb1", "for-"+tty)
	device := filepath.Join(usb, "1-1:1.0")
	if strings.HasPrefix(tty, "ttyUSB") {
		device = filepath.Join(device, tty)
	}
	must(t, os.MkdirAll(device, 0o755))
	must(t, os.WriteFile(filepath.Join(usb, "idVendor"), fmt.Appendln(nil, vendor), 0o644))
	must(t, os.WriteFile(filepath.Join(usb, "product"), fmt.Appendln(nil, product), 0o644))
	link(t, device, filepath.Join(root, "sys/class/tty", tty, "device"))
}

func TestAutoTakesTheOnlyFTDIAdapter(t *testing.T) {
	root := t.TempDir()
	p := New("auto")
	p.host.root = root
	refused := func(want string) {
		t.Helper()
		_, err := p.Open(t.Context(), 9600)
		wantError(t, err, want)
	}
	refused("found no FTDI adapter: plug in")

	plug(t, root, "ttyACM0", "1a86", "Some stick")
	plug(t, root, "ttyUSB0", "0403", "ConBee III")
	refused("/dev/ttyACM0 (Some stick), " + root + "/dev/ttyUSB0 (ConBee III)")

	readers, device := newPty(t)
	mounted := filepath.Join(root, "host/dev/ttyUSB1")
	plug(t, root, "ttyUSB1", "0403", "FT232R USB UART")
	link(t, device.Name(), mounted)
	send(t, mustOpen(t, p), "fw\r")
	expect(t, readers, "fw\r")
	if p.Name() != mounted {
		t.Errorf("name: got %s, want %s", p.Name(), mounted)
	}

	plug(t, root, "ttyUSB2", "0403", "FT231X")
	link(t, "../../ttyUSB1", filepath.Join(root, "host/dev/serial/by-id/usb-FTDI_A1"))
	refused("2 FTDI adapters: set REDBEE_SERIAL_PORT to one of " + root + "/host/dev/serial/by-id/usb-FTDI_A1, ")

	_, err := p.Open(Avoiding(t.Context(), func(device string) bool { return device == mounted }), 9600)
	wantError(t, err, "ttyUSB2 does not exist")
}
