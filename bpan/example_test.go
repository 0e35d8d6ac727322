package bpan_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"

	"go.bug.st/serial"

	"github.com/redbee-rfid/redbee/bpan"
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

// openFakePort stands in for a serial port with reader 5 on it.
func openFakePort(context.Context, int) (io.ReadWriteCloser, error) {
	answers := map[string]string{
		"@0:ping\r":                  "@5: #RFIDReader:5:1.0.0:(c)2010 RoboticsConnection.com\r\n>",
		"@0/5:fw\r":                  "@5/0:1.0.0\r\n>",
		"@0/5:st 128 64 246 54 92\r": "@5/0:ACK\r\n>",
		"@0/5:ls\r":                  "@5/0:128 64 246 54 92,ACK\r\n>",
	}
	host, reader := net.Pipe()
	go func() {
		lines := bufio.NewReader(reader)
		for {
			line, err := lines.ReadString('\r')
			if err != nil {
				return
			}
			fmt.Fprint(reader, answers[line])
		}
	}()
	return host, nil
}

func ExampleReader() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	bus := bpan.New(openFakePort, bpan.Config{})
	go bus.Run(ctx)

	reader := bus.Reader(5)
	if err := reader.Store(ctx, bpan.Tag{128, 64, 246, 54, 92}); err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(reader.Tags(ctx))
	// Output: [128 64 246 54 92] <nil>
}

func ExampleBus_Events() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	bus := bpan.New(openFakePort, bpan.Config{})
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
