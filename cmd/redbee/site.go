package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

var errNoLine = usageError{errors.New("say which line it is on with --port: 'redbee status' lists them")}

func newReadersMoveCommand() *cobra.Command {
	var request api.ReaderMove
	cmd := remoteCommand(&cobra.Command{
		Use:   "move READER --port PORT",
		Short: "Confirm that a reader is on another serial line",
		Long: `Confirm that the reader with this id on another serial line is the same reader.
It then gets that door's settings, list and unlocks.`,
		Example: "  redbee readers move 5 --port /dev/ttyUSB1",
		Args:    takes(1, 1),
	}, func(r remote, args []string) (err error) {
		if request.Port == "" {
			return errNoLine
		}
		if request.DID, err = r.reader(args[0]); err != nil {
			return err
		}
		return printResult(r, "readers/move", request, func(state api.ReaderState) string {
			return render.Text(state.Name+" belongs to "+state.Port+" from now on.") + "\n"
		})
	})
	cmd.Flags().Var(givenFlag(&request.Port, "PORT"), "port", "the line that it is on now")
	return cmd
}

func newReadersRenumberCommand() *cobra.Command {
	var request api.ReaderRenumbering
	cmd := remoteCommand(&cobra.Command{
		Use:     "renumber READER NEW --port PORT",
		Short:   "Give a free id to a second reader that has a known one's id",
		Example: "  redbee readers renumber 1 2 --port /dev/ttyUSB1",
		Args:    takes(2, 2),
	}, func(r remote, args []string) (err error) {
		if request.Port == "" {
			return errNoLine
		}
		if request.To, err = parse.Reader(args[1]); err != nil {
			return usageError{err}
		}
		if request.DID, err = r.reader(args[0]); err != nil {
			return err
		}
		return r.perform("readers/renumber", request, "The second reader, on %s, has the id %d. Set it up with 'redbee readers set %[2]d'.", request.Port, request.To)
	})
	cmd.Flags().Var(givenFlag(&request.Port, "PORT"), "port", "the second reader's line")
	return cmd
}

func newCmdAllCommand() *cobra.Command {
	return remoteCommand(&cobra.Command{
		Use:   "all lockdown|lock|unlock [TIME]",
		Short: "Work every door at once",
		Long: `Send lockdown, lock or unlock to every door, and show each door's answer. Machines are left alone.
The exit status is 1 unless every door has confirmed. This is no fire release.`,
		Example: "  redbee cmd all lockdown\n  redbee cmd all lock\n  redbee cmd all unlock 2h",
		Args:    takes(1, 2),
	}, commandAllDoors)
}

func commandAllDoors(r remote, args []string) error {
	if strings.EqualFold(args[0], "unlock") && hasReaderCalled(r, "all") {
		return usageError{errors.New(`a reader is called "all", so this could mean one door or every door: give its id, or rename it`)}
	}
	response, failed := r.Respond(r.ctx, "doors/command", api.DoorsCommand{Cmd: strings.Join(args, " ")}, nil)
	var doors []api.DoorOutcome
	if len(response.Result) > 0 {
		if err := json.Unmarshal(response.Result, &doors); err != nil {
			return fmt.Errorf("read the doors' answers: %w", err)
		}
	}
	if len(doors) == 0 {
		return failed
	}
	if err := r.print(doors, render.DoorOutcomes(doors)); err != nil || failed == nil {
		return err
	}
	return errors.New(render.Text(response.Message)) // as an *api.Error, it would be printed as a second JSON value
}

func hasReaderCalled(r remote, name string) bool {
	readers, _ := client.All[api.ReaderState](r.ctx, r.Client, "readers/list", api.Search{}) // the command meets the same fault
	return slices.ContainsFunc(readers, func(reader api.ReaderState) bool { return strings.EqualFold(reader.Name, name) })
}
