package osdp

import (
	"context"
	"encoding/hex"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
	"github.com/redbee-rfid/redbee/internal/serial/capture"
)

type keys map[string][]byte

func (k keys) Get(name string) ([]byte, error)     { return k[name], nil }
func (k keys) Put(name string, value []byte) error { k[name] = value; return nil }

func TestCheck(t *testing.T) {
	const digits = "00112233445566778899aabbccddeeff"
	d := NewDriver(device.Host{})
	for _, typed := range []string{digits, " 0x" + strings.ToUpper(digits) + "\n", "00:11:22:33 44-55-66-77 8899aabb ccddeeff"} {
		if a, err := d.Check(device.Address{Port: "/dev/ttyUSB0@9600", Key: typed}); err != nil || a.Key != digits {
			t.Errorf("%q: got %q, %v", typed, a.Key, err)
		}
	}
	for want, a := range map[string]device.Address{
		"port: name the":      {Port: "auto"},
		"port: after the @":   {Port: "/dev/ttyUSB0@96"},
		"address: write":      {Port: "/dev/ttyUSB0", Unit: 127},
		"key: write":          {Port: "/dev/ttyUSB0", Key: digits[1:]},
		"key: a key is of no": {Port: "/dev/ttyUSB0", Key: digits, Insecure: true},
	} {
		if _, err := d.Check(a); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "112233") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReadersShareAPortThatClosesWithTheLast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		readers := []*osdptest.Reader{{Address: 1, Serial: 1}, {Address: 2, Serial: 1}}
		opens := 0
		d := NewDriver(device.Host{Keys: keys{}, OpenSerial: func(context.Context, string, int) (io.ReadWriteCloser, error) {
			opens++
			near, far := net.Pipe()
			go osdptest.Serve(far, readers...)
			return near, nil
		}})
		ups := make(chan bus.Up, 10)
		post := func(body any) {
			if up, ok := body.(bus.Up); ok {
				ups <- up
			}
		}
		add := func(unit int) device.Device {
			a, err := d.Add(t.Context(), device.Address{Port: "/dev/bus", Unit: unit})
			if synctest.Wait(); err != nil || a.Key != hex.EncodeToString(readers[unit-1].Key[:]) {
				t.Fatalf("got %+v, %v", a, err)
			}
			return d.Open(device.Setup{Address: a, Post: post})
		}
		first, second := add(1), add(2)
		time.Sleep(time.Second)
		replacement := add(1)
		first.Close()
		if _, err := d.Add(t.Context(), device.Address{Port: "/dev/bus@19200", Unit: 3}); err == nil || !strings.Contains(err.Error(), "runs at 9600") {
			t.Errorf("another rate: %v", err)
		}
		if _, err := d.Add(t.Context(), device.Address{Port: "/dev/bus", Unit: 3}); err == nil || !strings.Contains(err.Error(), "no reader answers") {
			t.Errorf("no reader: %v", err)
		}
		if len(ups) < 3 || opens != 1 {
			t.Fatalf("%d sessions on %d ports", len(ups), opens)
		}
		if can := memoryOf(<-ups).Can; can.Outputs != 0b110 || can.Inputs != 0b11000 {
			t.Errorf("the reader can do %+v", can)
		}
		second.Close()
		replacement.Close()
		time.Sleep(openWithin) // the test fails if a goroutine is left
	})
}

func TestACaptureHoldsNoKeyAndNoKeyPress(t *testing.T) {
	recorder, err := capture.Create(filepath.Join(t.TempDir(), "bus.txt"))
	if err != nil {
		t.Fatal(err)
	}
	near, far := net.Pipe()
	port := discreet(recorder.Wrap(near, 9600))
	go io.Copy(far, far) //nolint:errcheck // an echo, until the port closes
	poll := wire.Frame{Message: wire.Ask(wire.POLL)}.Bytes()
	setKey := wire.Frame{Message: wire.SetKey(wire.Key{1})}.Bytes()
	press := wire.Frame{Reply: true, Message: wire.Message{Code: wire.KEYPAD, Data: []byte{0, 1, '4'}}}.Bytes()
	for _, b := range [][]byte{setKey, press, setKey[:len(setKey)-1], poll} {
		if _, err := port.Write(b); err != nil {
			t.Fatal(err)
		}
		if _, err := io.ReadFull(port, make([]byte, len(b))); err != nil {
			t.Fatal(err)
		}
	}
	port.Close()
	recorder.Close()
	recorded, err := capture.Load(recorder.Path())
	got := ""
	for _, record := range recorded.Records {
		got += string(record.Data)
	}
	if err != nil || got != string(poll)+string(poll) {
		t.Errorf("got % X, %v", got, err)
	}
}
