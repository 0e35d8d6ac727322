//go:build e2e && linux

package osdp

import (
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestSetupFindsALoneReader(t *testing.T) {
	bus := newBus(t)
	first, err := bus.Start(newReader(101))
	rig.Must(t, err)
	setup := func(address string) rig.Result {
		return rig.NewGateway(t).Run("setup", "osdp", "--port", bus.Path(), "--address", address)
	}
	result := setup("2")
	rig.Says(t, result.Stdout+result.Stderr, "serial number 0A0B0C-00001BBD", "add osdp "+bus.Path()+"@9600 --address 2")
	rig.Equal(t, "moves", len(first.Did("address 2 9600")), 1)

	second, err := bus.Start(newReader(5))
	rig.Must(t, err)
	rig.Says(t, setup("3").Stderr, "more than one reader answers")
	rig.Equal(t, "moves of two", len(first.Did("address 3"))+len(second.Did("address")), 0)
}
