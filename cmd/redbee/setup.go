package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/port"
	"github.com/redbee-rfid/redbee/internal/provision"
	"github.com/redbee-rfid/redbee/internal/survey"
)

func init() { subcommands = append(subcommands, newSetupCommand) }

func newSetupCommand() *cobra.Command {
	var wish provision.Wish
	cmd := &cobra.Command{
		Use:     "setup",
		GroupID: groupUpkeep,
		Short:   "Prepare a reader on USB, or an XBee",
		Long: `Prepare one reader on USB: find its baud rate and mode, give it an id, turn on its
boot prompt and BPAN mode, and check all that by a restart. Its tags are kept.`,
		Example: "  redbee setup\n  redbee setup --id 5\n  redbee setup --id 1 --direct --port /dev/ttyUSB1",
		Args:    cobra.NoArgs,
	}
	cmd.Flags().Var(parsedFlag{kind: "ID", set: func(text string) (err error) {
		wish.ID, err = provision.ParseID(text)
		return err
	}}, "id", "its new id, 1 to 254; with this, nothing is asked")
	cmd.Flags().BoolVar(&wish.Direct, "direct", false, "direct mode instead of BPAN, for a reader that will be the only one")
	cmd.Flags().BoolVar(&wish.ResetBaud, "reset-baud", false, "bring it to 9600 baud; never do this by radio")
	cmd.AddCommand(newSetupXBeeCommand())
	return toolCommand(cmd, func(t tool, _ []string) error { return runSetup(t, wish) })
}

func runSetup(t tool, wish provision.Wish) error {
	t.warn()
	setting, baud := t.settings.SerialPort, t.settings.SerialBaud
	if survey.FixedRate(setting) {
		if wish.ResetBaud {
			return usageError{errors.New("--reset-baud would cut the reader off, since a serial server keeps its own rate: connect the reader by USB")}
		}
		baud = provision.FactoryBaud // it has no effect, and so no change of rate is offered
	}
	if wish.ID == 0 && !t.CanAsk {
		return usageError{errors.New("there is no terminal to ask for the reader's id: give it as in 'redbee setup --id 5'")}
	}
	if err := t.needPort(); err != nil {
		return err
	}
	reader, err := provision.Reader(t.ctx, port.New(setting).Open, survey.AnyRate(setting, baud), wish, t.Dialog)
	if err != nil {
		return err
	}
	t.Say("Reader %d is ready: %s mode, %d baud, firmware %s, boot prompt on.", reader.ID, survey.ModeName(reader.Mode), reader.Baud, reader.Firmware)
	if reader.Baud != baud {
		t.Say("Start the gateway with REDBEE_SERIAL_BAUD=%d.", reader.Baud)
	}
	if reader.Mode == bpan.ModeBPAN {
		t.Say("Write %d on it. For the radio, set its jumper to XBee, and see 'redbee setup xbee'.", reader.ID)
	}
	return nil
}
