package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

func newReadersCommand() *cobra.Command {
	table := func(_ render.Names, readers []api.ReaderState) string { return render.Readers(readers) }
	list := func(r remote, _ []string) error { return printList(r, "readers/list", api.Search{}, table) }
	cmd := remoteCommand(&cobra.Command{
		Use:     "readers",
		GroupID: groupReaders,
		Short:   "List the readers, name them and say what is wired to them",
		Example: "  redbee readers\n  redbee readers show 5\n  redbee readers set 5 --name 'Front door'",
		Args:    cobra.NoArgs,
	}, list)
	cmd.AddCommand(
		remoteCommand(&cobra.Command{Use: "list", Short: "List the readers", Args: cobra.NoArgs}, list),
		remoteCommand(&cobra.Command{Use: "show READER", Short: "Show a reader's settings and pins", Args: takes(1, 1)}, showReader),
		newReadersAddCommand(),
		newReadersSetCommand(),
		newReadersForgetCommand(),
		newReadersMoveCommand(),
		newReadersRenumberCommand(),
	)
	return cmd
}

func showReader(r remote, args []string) error {
	did, err := r.reader(args[0])
	if err != nil {
		return err
	}
	readers, err := client.All[api.ReaderState](r.ctx, r.Client, "readers/list", api.Search{})
	if err != nil {
		return err
	}
	i := slices.IndexFunc(readers, func(reader api.ReaderState) bool { return reader.DID == did })
	if i < 0 {
		return &api.Error{Code: api.CodeNotFound, Message: fmt.Sprintf("there is no reader %d: 'redbee readers' lists them", did)}
	}
	return r.print(readers[i], render.Reader(readers[i]))
}

func newReadersForgetCommand() *cobra.Command {
	var request struct {
		DID   int  `json:"did"`
		Force bool `json:"force,omitempty"`
	}
	cmd := editCommand(&cobra.Command{
		Use:   "forget READER",
		Short: "Forget a reader that is gone, with its settings and its topics",
		Args:  takes(1, 1),
	}, func(r remote, args []string) (err error) {
		if request.DID, err = r.reader(args[0]); err != nil {
			return err
		}
		return r.perform("readers/forget", request, "Forgot reader %d. If it is a RedBee that still answers, it will be found again.", request.DID)
	})
	cmd.Flags().BoolVar(&request.Force, "force", false, "forget it even if its door may still be unlocked")
	return cmd
}

func newReadersSetCommand() *cobra.Command {
	var change api.ReaderChange
	var opens api.Opt[string]
	cmd := &cobra.Command{
		Use:   "set READER",
		Short: "Change a reader's name, access, pins and alarms",
		Long: `Change the settings that are given, and no others. An empty value clears one.

--access says who decides on a swipe:
  reader     the reader, by its own list of 48 tags
  gateway    the gateway, by its people, tags, groups and schedules
  external   your own flow, which answers a swipe with the command open

--pin takes a pin (1 to 4) and any of: a role, the active level (high or low), a pulse's length.
  strike     an electric lock            contact    a door sensor; active means open
  opener     a garage opener's button    exit       a button that opens the door
  pulse      a lamp for allowed tags     machine    a machine's contactor
  input      a switch or a sensor        output     something that you switch
  button     pulsed only by a command    unused`,
		Example: `  redbee readers set 5 --name 'Front door' --access gateway --pin 1=strike,high,3s
  redbee readers set 5 --pin 2=contact --pin 3=exit,low --held-open 30s --forced-alarm
  redbee readers set 5 --hold-time 500ms --pin 4=output --pin-name '4=Desk lamp' --pin-restore 4=false
  redbee readers set 5 --pin 3= --unlock-schedule '' --forced-alarm=false`,
		Args: takes(1, 1),
	}
	flags := cmd.Flags()
	flags.Var(textFlag(&change.Name, "NAME"), "name", "what to call it")
	flags.Var(textFlag(&change.Access, "WHO"), "access", "reader, gateway or external")
	flags.Var(fieldFlag(&change.HoldMS, "TIME", parse.Milliseconds), "hold-time", "how long a tag must be gone to count as lifted (default REDBEE_HOLD_TIME)")
	addPinFlags(cmd, &change)
	flags.Var(fieldFlag(&change.HeldOpenS, "TIME", parse.Seconds), "held-open", "raise an alarm when the door is open for this long")
	addSwitch(cmd, &change.ForcedAlarm, "forced-alarm", "raise an alarm when the door opens while locked")
	flags.Var(textFlag(&change.UnlockSchedule, "SCHEDULE"), "unlock-schedule", "keep the door unlocked during this schedule")
	addSwitch(cmd, &change.Restricted, "restricted", "give it to no new person unasked")
	addSwitch(cmd, &change.StoreDated, "store-dated", "give spare places on its list to people whose last day is over 7 days away")
	flags.Var(fieldFlag(&change.SessionMaxS, "TIME", parse.Seconds), "session-max", "the longest that a machine may run (default 4h)")
	flags.Var(textFlag(&opens, "READER"), "opens", "work this other reader's door")
	flags.Var(textFlag(&change.Reads, "KIND"), "reads", "what a Wiegand or OSDP reader's bits are: raw, em4100, nfc or nfc_reversed")
	flags.BoolVar(&change.Force, "force", false, "change a machine's pin, though that may switch it on, or use an output that has no timer")

	return editCommand(cmd, func(r remote, args []string) (err error) {
		change.Opens = api.Opt[int]{Given: opens.Given, Null: opens.Null}
		if err := needChange(cmd, change); err != nil {
			return err
		}
		if opens.Value != "" {
			if change.Opens.Value, err = r.reader(opens.Value); err != nil {
				return err
			}
		}
		if change.DID, err = r.reader(args[0]); err != nil {
			return err
		}
		return printResult(r, "readers/set", change, render.Reader)
	})
}
