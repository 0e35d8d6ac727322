package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/setup"
	"github.com/redbee-rfid/redbee/internal/serial"
)

func newSetupCommand() *cobra.Command {
	var wish setup.Wish
	cmd := &cobra.Command{
		Use:     "setup",
		GroupID: groupUpkeep,
		Short:   "Prepare a RedBee on USB, an XBee or an OSDP reader",
		Long: `Prepare one reader on USB: find its baud rate and mode, give it an id, turn on its
boot prompt and BPAN mode, and check all that by a restart. Its tags are kept.

For USB power, the reader's power jumper (VCC to USB V+) must be fitted. Remove it
before you connect a power supply.`,
		Example: "  redbee setup\n  redbee setup --id 5\n  redbee setup --id 1 --direct --port /dev/ttyUSB1",
		Args:    cobra.NoArgs,
	}
	cmd.Flags().Var(parsedFlag{kind: "ID", set: func(text string) (err error) {
		wish.ID, err = setup.ParseID(text)
		return err
	}}, "id", "its new id, 1 to 254; with this, nothing is asked")
	cmd.Flags().BoolVar(&wish.Direct, "direct", false, "direct mode instead of BPAN, for a reader that will be alone on its line")
	cmd.Flags().BoolVar(&wish.ResetBaud, "reset-baud", false, "bring it to 9600 baud; never do this by radio")
	cmd.AddCommand(newSetupXBeeCommand(), newSetupOSDPCommand())
	return toolCommand(cmd, func(t tool, _ []string) error { return runSetup(t, wish) })
}

func runSetup(t tool, wish setup.Wish) error {
	t.warn()
	if err := t.chooseLine(); err != nil {
		return err
	}
	setting, baud := t.settings.SerialPort, t.settings.SerialBaud
	if probe.FixedRate(setting) {
		if wish.ResetBaud {
			return usageError{errors.New("--reset-baud would cut the reader off, since a serial server keeps its own rate: connect the reader by USB")}
		}
		baud = setup.FactoryBaud // it has no effect, and so no change of rate is offered
	}
	if wish.ID == 0 && !t.CanAsk {
		return usageError{errors.New("there is no terminal to ask for the reader's id: give it as in 'redbee setup --id 5'")}
	}
	if err := t.needPort(); err != nil {
		return err
	}
	reader, err := setup.Reader(t.ctx, serial.New(setting).Open, probe.AnyRate(setting, baud), wish, t.Dialog)
	if err != nil {
		return err
	}
	t.Say("Reader %d is ready: %s mode, %d baud, firmware %s, boot prompt on.", reader.ID, probe.ModeName(reader.Mode), reader.Baud, reader.Firmware)
	if reader.Baud != baud && t.severalLines {
		t.Say("Write @%d after its port in REDBEE_SERIAL_PORT.", reader.Baud)
	} else if reader.Baud != baud {
		t.Say("Start the gateway with REDBEE_SERIAL_BAUD=%d.", reader.Baud)
	}
	if reader.Mode == bpan.ModeBPAN {
		t.Say("Write %d on it. For the radio, move its interface jumper to XBee, and see 'redbee setup xbee'.", reader.ID)
	}
	t.Say("Remove its power jumper (VCC to USB V+) BEFORE you connect a power supply. It is fitted only for USB power.")
	t.Say("Mount readers at least 15 inches (38 cm) apart, or they lose range.")
	return nil
}
