package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func newPeopleEraseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "erase PERSON --yes",
		Short: "Erase a person from the directory, the history and the audit",
		Long: `Remove a person, and take their name and tags out of the history, the audit and the database's
files. This can't be undone. The person may have left already:
'redbee people list --left' shows those.`,
		Example: "  redbee people erase m042 --yes",
		Args:    takes(1, 1),
	}
	editCommand(cmd, func(r remote, args []string) error {
		if !r.edit.yes && !r.edit.DryRun {
			return usageError{errors.New("an erasure can't be undone: if you mean it, add --yes")}
		}
		key, err := r.AnyonesKey(r.ctx, args[0])
		if err != nil {
			return err
		}
		request := map[string]string{"person": key}
		if r.edit.DryRun {
			return r.run("people/erase", request, nil)
		}
		response, err := r.send("people/erase", request, r.edit.EditOptions, nil)
		if err != nil {
			return err
		}
		defer noteUnconfirmed(r)
		return r.print(response, render.Text("Erased "+key+". "+response.Message)+"\n")
	})
	cmd.Flags().Lookup("yes").Usage = "confirm that this can't be undone"
	return cmd
}
