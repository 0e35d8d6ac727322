//go:build e2e && linux

// Package osdp runs doors on the built program, against readers that others wrote.
package osdp

import (
	"os"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/osdp/peers"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

// newBus runs its test in parallel.
func newBus(t *testing.T) *peers.Bus {
	t.Parallel()
	if err := peers.Installed(); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	bus, err := peers.NewBus()
	rig.Must(t, err)
	t.Cleanup(bus.Close)
	return bus
}

func newReader(address int) peers.Config {
	return peers.Config{Address: address, Serial: 7000 + address, Key: peers.Install}
}
