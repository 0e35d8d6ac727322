package bus_test

import (
	"context"
	"errors"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// portTo leads to readers that hear only their own rate, which a COMSET changes.
func portTo(rate int, readers ...*osdptest.Reader) bus.Opener {
	return func(_ context.Context, baud int) (io.ReadWriteCloser, error) {
		near, far := net.Pipe()
		if baud != rate {
			go osdptest.Serve(far)
			return near, nil
		}
		go osdptest.Serve(far, readers...)
		return &watched{near, &rate}, nil
	}
}

type watched struct {
	net.Conn
	rate *int
}

func (w *watched) Read(p []byte) (int, error) {
	n, err := w.Conn.Read(p)
	for _, f := range new(wire.Decoder).Feed(p[:n]) {
		if _, baud, ok := f.Line(); ok {
			*w.rate = baud
		}
	}
	return n, err
}

func TestFindAndMove(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader := &osdptest.Reader{Address: 101, Serial: 7}
		open := portTo(38400, reader)
		began := time.Now()
		lone, err := bus.Find(t.Context(), open, bus.Rates)
		if err != nil || lone.Baud != 38400 || lone.Serial != serial || time.Since(began) > 10*time.Second {
			t.Fatalf("got %+v, %v after %v", lone, err, time.Since(began))
		}
		if baud, err := lone.Move(t.Context(), open, 3, 9600); baud != 9600 || err != nil {
			t.Fatalf("got %d, %v", baud, err)
		}
		synctest.Wait()
		if reader.Address != 3 {
			t.Errorf("its address is %d", reader.Address)
		}
	})
}

func TestFindWantsExactlyOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		if _, err := bus.Find(t.Context(), portTo(9600), bus.Rates); !errors.Is(err, bus.ErrNoReader) {
			t.Errorf("with none: %v", err)
		}
		two := portTo(9600, &osdptest.Reader{Address: 1}, &osdptest.Reader{Address: 2})
		if _, err := bus.Find(t.Context(), two, bus.Rates); !errors.Is(err, bus.ErrNotAlone) {
			t.Errorf("with two: %v", err)
		}
	})
}
