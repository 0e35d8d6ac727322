package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/xbee"
	"github.com/redbee-rfid/redbee/internal/serial"
)

type xbeeOptions struct {
	xbee.Wish
	keyFile, newKeyFile string
	askKey, yes         bool
}

func newSetupXBeeCommand() *cobra.Command {
	var o xbeeOptions
	cmd := &cobra.Command{
		Use:   "xbee",
		Short: "Prepare an XBee 802.15.4 module on a USB carrier board",
		Long: `Prepare an XBee 802.15.4 module on a USB carrier board. It shows the old and new
values, asks, writes them, and reads them back after a restart.

Every module, the gateway's and each reader's, needs the same network id, channel
and key. What you leave out stays as it is; the module always gets transparent
mode, and loses any sleep, coordinator and MAC settings of an earlier use.

With --for reader it sends to the gateway's module alone, and retries. With --for
gateway it repeats its broadcasts. Otherwise it broadcasts each packet once.`,
		Example: "  redbee setup xbee --for gateway --network 7A31 --channel 15 --new-key xbee.key\n" +
			"  redbee setup xbee --for reader --network 7A31 --channel 15 --key-file xbee.key",
		Args: cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.Var(parsedFlag{kind: "ROLE", set: func(text string) (err error) {
		o.Role, err = xbee.ParseRole(text)
		return err
	}}, "for", "where it will sit: gateway, reader or any (default: asked on a terminal, else any)")
	flags.Var(parsedFlag{kind: "HEX", set: func(text string) error {
		id, err := xbee.ParseNetwork(text)
		o.Network = &id
		return err
	}}, "network", "the network (PAN) id, 0 to FFFE")
	flags.Var(parsedFlag{kind: "N", set: func(text string) (err error) {
		o.Channel, err = xbee.ParseChannel(text)
		return err
	}}, "channel", "the channel, 11 to 26; an XBee-PRO has 12 to 23")
	flags.Var(parsedFlag{kind: "RATE", set: func(text string) (err error) {
		o.Baud, err = xbee.ParseBaud(text)
		return err
	}}, "baud", "the rate of its reader or gateway (default: REDBEE_SERIAL_BAUD)")
	flags.Var(givenFlag(&o.newKeyFile, "FILE"), "new-key", "encrypt with a random key, and save it in this new file")
	flags.Var(givenFlag(&o.keyFile, "FILE"), "key-file", "encrypt with the key in this file: 32 hex digits")
	flags.BoolVar(&o.askKey, "ask-key", false, "encrypt with a key that you type")
	flags.BoolVar(&o.NoKey, "no-key", false, "turn encryption off")
	flags.BoolVarP(&o.yes, "yes", "y", false, "write without asking")
	return toolCommand(cmd, func(t tool, _ []string) error { return o.run(t) })
}

func (o *xbeeOptions) run(t tool) error {
	t.warn()
	if err := t.chooseLine(); err != nil {
		return err
	}
	rates := xbee.Rates(t.settings.SerialBaud)
	if !probe.FixedRate(t.settings.SerialPort) {
		o.Baud = cmp.Or(o.Baud, t.settings.SerialBaud)
	} else if rates = rates[:1]; o.Baud != 0 {
		return usageError{errors.New("--baud would cut the module off, since a serial server keeps its own rate: connect the module by USB")}
	}
	if err := o.takeKey(t); err != nil {
		return usageError{err}
	}
	if err := t.needPort(); err != nil {
		return err
	}
	if o.Role == "" && t.CanAsk && !o.yes {
		role, err := xbee.AskRole(t.ctx, t.Dialog)
		if err != nil {
			return err
		}
		o.Role = role
	}
	return xbee.Setup(t.ctx, serial.New(t.settings.SerialPort).Open, rates, o.Wish, func() error { return o.approve(t) }, t.Dialog)
}

func (o *xbeeOptions) takeKey(t tool) (err error) {
	given := 0
	for _, flag := range []bool{o.newKeyFile != "", o.keyFile != "", o.askKey, o.NoKey} {
		if flag {
			given++
		}
	}
	switch {
	case given > 1:
		return errors.New("give only one of --new-key, --key-file, --ask-key and --no-key")
	case o.newKeyFile != "":
		if _, err := os.Lstat(o.newKeyFile); !errors.Is(err, fs.ErrNotExist) {
			return cmp.Or(err, fmt.Errorf("%s exists already: to use the key in it, write --key-file instead", o.newKeyFile))
		}
		o.Key = xbee.NewKey()
	case o.keyFile != "":
		// The name isn't quoted: it may be the key itself, by mistake.
		o.Key, err = xbee.ReadKey(o.keyFile)
		if failed, ok := errors.AsType[*fs.PathError](err); ok {
			return fmt.Errorf("the file of --key-file can't be read: %w", failed.Err)
		}
	case o.askKey && !t.CanAsk:
		return errors.New("there is no terminal to ask for the key: use --key-file")
	case o.askKey:
		var typed string
		if typed, err = t.Secret(t.ctx, "The key, 32 hex digits (not shown):"); err == nil {
			o.Key, err = xbee.ParseKey(typed)
		}
	}
	return err
}

// approve also saves a new key, before any module has it.
func (o *xbeeOptions) approve(t tool) error {
	if !o.yes {
		if !t.CanAsk {
			return usageError{errors.New("nothing was written, since there is no terminal to ask: add --yes")}
		}
		if yes, err := t.Confirm(t.ctx, "Write the new values?"); !yes {
			return cmp.Or(err, errors.New("nothing was written"))
		}
	}
	if o.newKeyFile == "" {
		return nil
	}
	if err := o.Key.Save(o.newKeyFile); err != nil {
		return fmt.Errorf("nothing was written, since the key can't be saved: %w", err)
	}
	t.Say("The key is in %s. Keep it safe, and use --key-file %[1]s from now on.", o.newKeyFile)
	return nil
}
