package main

import (
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func newCmdCommand() *cobra.Command {
	var command api.Command
	cmd := &cobra.Command{
		Use:     "cmd READER COMMAND...",
		GroupID: groupReaders,
		Short:   "Send a command to a reader, or work its door",
		Long: `Send one command to a reader through the running gateway, and print its result.

The door:
  open [5s]       for a moment             lock        ends an unlock or a lockdown
  unlock [4h]     until then, or 'lock'    lockdown    no tag opens until 'lock'

A machine, which no command switches on:
  stop            ends the session         lockdown    out of service until 'lock'

The reader (docs/mqtt.md has all its commands):
  fw              its firmware             ls          its own list of tags
  gio 1 2         read pins                st TAG      store a tag
  sio 1:1 2:0     set pins                 rm TAG      remove a tag
  pulse 2 500ms   pulse a pin              toggle 2    flip an output`,
		Example: "  redbee cmd 5 ls\n  redbee cmd 'Front door' open\n  redbee cmd 5 unlock 4h\n  redbee cmd 5 st 01026F6C3A",
		Args:    takes(2, math.MaxInt),
	}
	cmd.Flags().BoolVar(&command.Force, "force", false, "send it even if it would cut the reader off or wipe its list")
	cmd.Flags().Var(givenFlag(&command.Swipe, "EVENT"), "swipe", "the id of the swipe that this open answers")
	cmd.AddCommand(newCmdAllCommand())
	return remoteCommand(cmd, func(r remote, args []string) (err error) {
		if command.DID, err = r.reader(args[0]); err != nil {
			return err
		}
		command.Cmd = strings.Join(args[1:], " ")
		return printResult(r, "readers/command", command, render.Result)
	})
}
