//go:build e2e

package rig

import (
	"fmt"
	"net"
	"os"
	"testing"

	"github.com/creack/pty"

	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
)

// PlainReader is an RDM6300 on a pty.
type PlainReader struct {
	Port string

	t    testing.TB
	wire *os.File
}

// StartPlainReader makes one, which lasts as long as the test.
func StartPlainReader(t testing.TB) *PlainReader {
	t.Helper()
	wire, tty, err := pty.Open()
	Must(t, err)
	t.Cleanup(func() { wire.Close() })
	Must(t, tty.Close())
	return &PlainReader{Port: tty.Name(), t: t, wire: wire}
}

// Swipe sends one frame of a tag with this printed number.
func (r *PlainReader) Swipe(card uint32) {
	r.t.Helper()
	sum := 1 ^ byte(card>>24) ^ byte(card>>16) ^ byte(card>>8) ^ byte(card)
	_, err := fmt.Fprintf(r.wire, "\x0201%08X%02X\x03", card, sum)
	Must(r.t, err)
}

// StartOSDPBus returns the tcp:// port of a bus with some modelled readers.
func StartOSDPBus(t testing.TB, readers ...*osdptest.Reader) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			osdptest.Serve(conn, readers...)
			conn.Close()
		}
	}()
	return "tcp://" + listener.Addr().String()
}

// StartSiteWithoutLine starts a site with no RedBee, for readers that are added. Its Readers is nil.
func StartSiteWithoutLine(t testing.TB, settings ...string) *Site {
	t.Helper()
	s := &Site{Broker: StartBroker(t)}
	s.Sub = s.Broker.Subscribe(t, "#")
	s.Gateway = NewGateway(t, append([]string{"REDBEE_SERIAL_PORT=none", s.Broker.Setting()}, settings...)...)
	s.Up()
	return s
}
