// Package native speaks as much of ESPHome's native API as the package in esphome/ needs:
// lines of text go to one action, and come back in one event.
package native

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"sync"

	"google.golang.org/protobuf/encoding/protowire"
)

// Why a device that has answered is of no use.
var (
	ErrWrongKey    = errors.New("wrong key")
	ErrUnencrypted = errors.New("the device has no key")
	ErrEncrypted   = errors.New("the device needs a key")
	ErrNoPackage   = errors.New("the device lacks the package")
	ErrGarbled     = errors.New("the answer is not ESPHome's")
)

const (
	action = "redbee"
	event  = "esphome.redbee"
)

// The types of message, from ESPHome's api.proto.
const (
	helloRequest       = 1
	helloResponse      = 2
	disconnectRequest  = 5
	disconnectResponse = 6
	pingRequest        = 7
	pingResponse       = 8
	listRequest        = 11
	listDone           = 19
	subscribeToEvents  = 34
	eventMessage       = 35
	listedAction       = 41
	executeAction      = 42
)

// Conn is a connection to a device. One goroutine may Receive while others Send.
type Conn struct {
	// Version is that of ESPHome.
	Version string

	socket  net.Conn
	frames  framer
	writing sync.Mutex
	key     uint32 // of the action
}

// Dial connects to host:port. With a nil key nothing is encrypted. The context bounds only the dialling.
func Dial(ctx context.Context, address string, key []byte) (*Conn, error) {
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	c := &Conn{socket: socket}
	keep := context.AfterFunc(ctx, func() { socket.Close() })
	err = c.greet(key)
	if !keep() {
		return nil, ctx.Err()
	}
	if err != nil {
		socket.Close()
		return nil, err
	}
	return c, nil
}

func (c *Conn) greet(key []byte) (err error) {
	in := bufio.NewReaderSize(c.socket, 512)
	c.frames = plain{in, c.socket}
	if key != nil {
		if c.frames, err = shakeHands(in, c.socket, key); err != nil {
			return err
		}
	}
	hello := appendBytes(nil, 1, []byte("Redbee"))
	hello = appendNumber(appendNumber(hello, 2, 1), 3, 14) // the API's version
	if err := c.write(helloRequest, hello); err != nil {
		return err
	}
	for found := false; ; {
		kind, body, err := c.read()
		switch {
		case err != nil:
		case kind == helloResponse:
			c.Version = string(body.field(3))
			err = c.write(listRequest, nil)
		case kind == listedAction && string(body.field(1)) == action:
			c.key, _ = protowire.ConsumeFixed32(body.field(2))
			found = true
		case kind == listDone && found:
			return c.write(subscribeToEvents, nil)
		case kind == listDone:
			err = ErrNoPackage
		}
		if err != nil {
			return err
		}
	}
}

// Send calls the action with a line.
func (c *Conn) Send(line string) error {
	body := protowire.AppendFixed32(protowire.AppendTag(nil, 1, protowire.Fixed32Type), c.key)
	return c.write(executeAction, appendBytes(body, 2, appendBytes(nil, 4, []byte(line))))
}

// Receive waits for the line of the next event.
func (c *Conn) Receive() (string, error) {
	for {
		kind, body, err := c.read()
		if err != nil {
			return "", err
		}
		if kind == eventMessage && string(body.field(1)) == event {
			return string(body.field(2).field(2)), nil
		}
	}
}

// Close ends the connection, and with it a Send or Receive that waits.
func (c *Conn) Close() error { return c.socket.Close() }

// read returns the next message, and answers those that are about the connection itself.
func (c *Conn) read() (kind uint64, body message, err error) {
	kind, body, err = c.frames.read()
	switch {
	case err != nil:
	case kind == pingRequest:
		err = c.write(pingResponse, nil)
	case kind == disconnectRequest:
		err = errors.Join(fmt.Errorf("the device is shutting down: %w", net.ErrClosed), c.write(disconnectResponse, nil))
	}
	return kind, body, err
}

func (c *Conn) write(kind uint64, body message) error {
	c.writing.Lock()
	defer c.writing.Unlock()
	return c.frames.write(kind, body)
}
