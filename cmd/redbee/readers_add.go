package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func newReadersAddCommand() *cobra.Command {
	var request api.ReaderAddition
	var replaced string
	var askKey bool
	cmd := editCommand(&cobra.Command{
		Use:   "add KIND PORT",
		Short: "Add an ESPHome, OSDP or plain serial reader",
		Long: `Add a reader while the gateway runs. It has to answer first. RedBees need no adding.

  esphome HOST     a device with Redbee's ESPHome package, and --key for its API key
  osdp PORT        a reader on an RS-485 bus, at --address. A new one is given a key of its own
  em4100 PORT      an RDM6300, ID-12LA or Parallax on a serial port`,
		Example: `  redbee readers add esphome 192.168.1.20 --name Shed --key
  redbee readers add osdp /dev/ttyUSB1@9600 --address 1
  redbee readers add esphome 192.168.1.40 --key --replace 'Front door' --force`,
		Args: takes(2, 2),
	}, func(r remote, args []string) (err error) {
		request.Kind, request.Port = args[0], args[1]
		if request.Replace = replaced != ""; request.Replace {
			request.DID, err = r.reader(replaced)
		}
		if askKey && err == nil {
			request.Key, err = readKey(r)
		}
		if err != nil {
			return err
		}
		return printResult(r, "readers/add", request, render.Reader)
	})
	flags := cmd.Flags()
	flags.StringVar(&request.Name, "name", "", "what to call it")
	flags.IntVar(&request.DID, "id", 0, "its id (default the lowest free one from 100)")
	flags.IntVar(&request.Address, "address", 0, "its address on an OSDP bus")
	flags.BoolVar(&askKey, "key", false, "ask for its key, or read that from standard input")
	flags.BoolVar(&request.Insecure, "insecure", false, "work without encryption")
	flags.Var(givenFlag(&replaced, "READER"), "replace", "put it in this reader's place, with its name, people and history")
	flags.BoolVar(&request.Force, "force", false, "replace a reader that can't be made safe and emptied first")
	cmd.MarkFlagsMutuallyExclusive("id", "replace")
	return cmd
}

// readKey takes no argument, since other users of the machine can see those.
func readKey(r remote) (string, error) {
	dialog := dialogOf(r.cmd)
	if streamIsTerminal(dialog.In) {
		return dialog.Secret(r.ctx, "Key:")
	}
	key, err := dialog.Ask(r.ctx, "")
	if err != nil || key == "" {
		return "", usageError{errors.New("--key reads a line from standard input, and there was none: in Docker, add -i")}
	}
	return key, nil
}
