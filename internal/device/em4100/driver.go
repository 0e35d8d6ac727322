package em4100

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	defaultBaud = 9600
	reopenTime  = 500 * time.Millisecond
)

type driver struct {
	host device.Host
	open sync.Map // the ports that a device has open
}

// NewDriver returns the driver of the kind em4100.
func NewDriver(host device.Host) device.Driver { return &driver{host: host} }

func (*driver) Check(a device.Address) (device.Address, error) {
	a.Port = strings.TrimSpace(a.Port)
	line, err := config.ParseLine(a.Port)
	switch {
	case a.Port == "" || line.Port == "auto":
		return a, apierr.Field("port", "name the reader's serial port, best by its path in /dev/serial/by-id")
	case err != nil:
		return a, apierr.Field("port", "%v", err)
	case a.Key != "":
		return a, apierr.Field("key", "a plain serial reader has none")
	case a.Unit != 0:
		return a, apierr.Field("address", "a plain serial reader has none")
	}
	return a, nil
}

// Add only tries the port. One that a device has open is good: the new reader is to replace that one.
func (d *driver) Add(ctx context.Context, a device.Address) (device.Address, error) {
	if _, ours := d.open.Load(lineOf(a).Port); !ours {
		port, err := d.openPort(ctx, a)
		if err != nil {
			return a, apierr.With(api.CodeOffline, "%v", err)
		}
		port.Close()
	}
	return a, nil
}

func lineOf(a device.Address) config.Line {
	line, _ := config.ParseLine(a.Port) // Check has passed it
	line.Baud = cmp.Or(line.Baud, defaultBaud)
	return line
}

func (d *driver) openPort(ctx context.Context, a device.Address) (io.ReadCloser, error) {
	line := lineOf(a)
	return d.host.OpenSerial(ctx, line.Port, line.Baud)
}

func (d *driver) Open(setup device.Setup) device.Device {
	ctx, cancel := context.WithCancel(context.Background())
	go d.keepLink(ctx, setup)
	return New(setup, cancel)
}

// keepLink opens the port again and again, until the context ends.
func (d *driver) keepLink(ctx context.Context, setup device.Setup) {
	for told := ""; ctx.Err() == nil; {
		port, err := d.openPort(ctx, setup.Address)
		if err == nil {
			told, err = "", d.listen(ctx, port, setup)
		}
		if err.Error() != told {
			told = err.Error()
			setup.Post(Closed{err})
		}
		select {
		case <-time.After(reopenTime):
		case <-ctx.Done():
		}
	}
}

func (d *driver) listen(ctx context.Context, port io.ReadCloser, setup device.Setup) error {
	name := lineOf(setup.Address).Port
	d.open.Store(name, port)
	defer d.open.CompareAndDelete(name, port)
	defer port.Close()
	defer context.AfterFunc(ctx, func() { port.Close() })()

	setup.Post(Opened{})
	buffer := make([]byte, 256)
	for {
		count, err := port.Read(buffer)
		if count > 0 {
			setup.Post(Bytes(slices.Clone(buffer[:count])))
		}
		if err != nil {
			return err
		}
	}
}
