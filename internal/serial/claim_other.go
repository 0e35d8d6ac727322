//go:build !linux

package serial

import (
	"io"
	"time"
)

// A claim adds nothing here to the serial library's exclusive open.
type claim struct{}

func claimDevice(string) (*claim, error) { return &claim{}, nil }

func (*claim) tune() {}

func (*claim) read(port io.Reader, p []byte) (int, error) { return port.Read(p) }

func (*claim) write(port io.Writer, p []byte, _ time.Time) (int, error) { return port.Write(p) }

func (*claim) unsent() int { return 0 }

func (*claim) flush() error { return nil }

func (*claim) release() {}
