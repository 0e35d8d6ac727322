package bpan_test

import (
	"context"
	"fmt"
	"io"
	"log"

	"go.bug.st/serial"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// Print the swipes of the readers on a serial port.
func Example() {
	bus := bpan.New(func(_ context.Context, baud int) (io.ReadWriteCloser, error) {
		return serial.Open("/dev/ttyUSB0", &serial.Mode{BaudRate: baud})
	}, bpan.Config{})
	go bus.Run(context.Background())

	for event := range bus.Events() {
		if swipe, ok := event.(bpan.Swiped); ok {
			fmt.Println("reader", swipe.Reader, "card", swipe.Tag.Card())
		}
	}
}

// simulatedPort stands in for a serial port with reader 5 on it.
func simulatedPort(ctx context.Context) bpan.Opener {
	readers := sim.NewServer(sim.New(sim.Config{Readers: []sim.ReaderConfig{{ID: 5, BPAN: true}}}))
	go readers.Run(ctx)
	return readers.Open
}

func ExampleReader() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	bus := bpan.New(simulatedPort(ctx), bpan.Config{})
	go bus.Run(ctx)

	reader := bus.Reader(5)
	if err := reader.Store(ctx, bpan.Tag{128, 64, 246, 54, 92}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(reader.Tags(ctx))
	// Output: [128 64 246 54 92] <nil>
}

func ExampleBus_Events() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	bus := bpan.New(simulatedPort(ctx), bpan.Config{})
	go bus.Run(ctx)

	for event := range bus.Events() {
		if found, ok := event.(bpan.Found); ok {
			fmt.Println("reader", found.Reader, "has firmware", found.Firmware)
			stop()
		}
	}
	// Output: reader 5 has firmware 1.0.0
}

func ExampleParseTag() {
	tag, _ := bpan.ParseTag("01:02:6f:6c:3a")
	fmt.Println(tag, "|", tag.UID(), "|", tag.Card(), "|", tag.Wiegand())
	// Output: 128 64 246 54 92 | 01026F6C3A | 0040856634 | 111,27706
}

func ExampleParseCommand() {
	fmt.Println(bpan.ParseCommand("SIO 1:1   2:0\n"))
	_, err := bpan.ParseCommand("rfp on")
	fmt.Println(err)
	// Output:
	// sio 1:1 2:0 <nil>
	// write it as rfp 0 or rfp 1
}
