package bpan_test

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
)

// The stream is a pipe, which has no WriteBefore and takes bytes only while its far end reads.
func TestAnUnlockDoesNotOutlastAPortThatBlocks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		bus := bpan.New(func(context.Context, int) (io.ReadWriteCloser, error) { return near, nil }, bpan.Config{Mode: bpan.ModeBPAN})
		go bus.Run(ctx)
		read := func() string {
			buffer := make([]byte, 100)
			n, _ := far.Read(buffer)
			return string(buffer[:n])
		}
		read() // the ping
		time.Sleep(time.Minute)
		_, err := bus.Submit(5, bpan.Command{Op: bpan.OpSetPins, Pins: []bpan.PinLevel{strikeOn}}, bpan.Options{Expires: time.Now().Add(2 * time.Second)})
		check(t, err)
		read() // the fence
		_, err = io.WriteString(far, "@5/0:1.0.0\r\n>")
		check(t, err)
		time.Sleep(4500 * time.Millisecond)
		if got := read(); strings.Contains(got, "sio") {
			t.Errorf("the reader got %q", got)
		}
	})
}

func TestNothingThatIsLeftOutPanics(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		bus := bpan.New(nil, bpan.Config{})
		go bus.Run(ctx)
		if _, err := bus.Reader(5).Firmware(ctx); !errors.Is(err, bpan.ErrOffline) {
			t.Errorf("a bus without an opener gave %v", err)
		}
	})
	for _, scheduler := range []*bpan.Scheduler{bpan.NewScheduler(bpan.Config{}), {}} {
		now := time.Now()
		scheduler.Receive(now, nil)
		scheduler.Opened(now)
		for op := range strings.FieldsSeq("fw rst rtr cb bp ap sio gio rfp ls ctl sv del st rm did xb ping") {
			command := bpan.Command{Op: bpan.Op(op)}
			_, err := scheduler.Submit(now, 5, command, bpan.Options{})
			if needsPins := op == "ap" || op == "sio" || op == "gio"; (err != nil) != needsPins {
				t.Errorf("%q gave %v", command, err)
			}
		}
		if data, _ := scheduler.Output(); !strings.Contains(string(data), "@0:ping\r") {
			t.Errorf("it wrote %q", data)
		}
		scheduler.Closed(now, nil)
	}
}
