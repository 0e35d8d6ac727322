package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
	"github.com/redbee-rfid/redbee/internal/serial"
)

type osdpOptions struct {
	address *wire.Address
	baud    int
}

func newSetupOSDPCommand() *cobra.Command {
	var o osdpOptions
	cmd := &cobra.Command{
		Use:   "osdp",
		Short: "Find an OSDP reader that is alone on its bus, and set its address",
		Long: `Find an OSDP reader at any address and rate, and give it the address that you choose.
It must be the only reader on the wires. Its key stays as it is.`,
		Example: "  redbee setup osdp --port /dev/ttyUSB1\n  redbee setup osdp --port /dev/ttyUSB1 --address 2 --baud 9600",
		Args:    cobra.NoArgs,
	}
	cmd.Flags().Var(parsedFlag{kind: "N", set: o.setAddress}, "address", "its new address, 0 to 126; with this, nothing is asked")
	cmd.Flags().Var(parsedFlag{kind: "RATE", set: o.setBaud}, "baud", "its new rate, which all readers on a bus must share")
	return toolCommand(cmd, func(t tool, _ []string) error { return runSetupOSDP(t, o) })
}

func (o *osdpOptions) setAddress(text string) error {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < 0 || n > int(wire.MaxAddress) {
		return fmt.Errorf("write an address from 0 to %d", wire.MaxAddress)
	}
	o.address = new(wire.Address(n))
	return nil
}

func (o *osdpOptions) setBaud(text string) error {
	if o.baud, _ = strconv.Atoi(text); !slices.Contains(bus.Rates, o.baud) {
		return errors.New("write 9600, 19200, 38400, 57600, 115200 or 230400")
	}
	return nil
}

func runSetupOSDP(t tool, o osdpOptions) error {
	t.warn()
	if !t.ownPort {
		return usageError{errors.New("name the RS-485 adapter, as in 'redbee setup osdp --port /dev/ttyUSB1'")}
	}
	if o.address == nil && !t.CanAsk {
		return usageError{errors.New("there is no terminal to ask for the reader's address: give it as in '--address 1'")}
	}
	if err := errors.Join(t.chooseLine(), t.needPort()); err != nil {
		return err
	}
	port, rates := t.settings.SerialPort, bus.Rates
	if probe.FixedRate(port) {
		if o.baud == 0 {
			return usageError{errors.New("a reader is told its rate along with its address, so give the serial server's rate with --baud")}
		}
		rates = []int{o.baud}
	}

	open := serial.New(port).Open
	done := t.Busy("Looking for a reader", 0)
	lone, err := bus.Find(t.ctx, open, rates)
	done()
	switch {
	case errors.Is(err, bus.ErrNoReader):
		return fmt.Errorf("%w: check that it has power, is set to OSDP and is alone on the wires, and try A and B the other way round", err)
	case errors.Is(err, bus.ErrNotAlone):
		return fmt.Errorf("%w, and each would take the address: connect only one", err)
	case err != nil:
		return err
	}
	t.Say("Found a reader: serial number %s, firmware %s.", cmp.Or(lone.Serial, "untold"), cmp.Or(lone.Firmware, "untold"))

	for o.address == nil {
		answer, err := t.Ask(t.ctx, "Its address, 0 to 126, which no other reader on its bus may have [1]:")
		if err != nil {
			return err
		}
		if err := o.setAddress(cmp.Or(answer, "1")); err != nil {
			t.Say("Please %v.", err)
		}
	}
	baud, err := lone.Move(t.ctx, open, *o.address, cmp.Or(o.baud, lone.Baud))
	if err != nil {
		return err
	}
	if o.baud != 0 && baud != o.baud {
		t.Say("It can't do %d baud.", o.baud)
	}
	t.Say("It answers at address %d and %d baud. To give it a key and put it to use:", *o.address, baud)
	t.Say("  redbee readers add osdp %s@%d --address %d", port, baud, *o.address)
	return nil
}
