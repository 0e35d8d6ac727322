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
files. This can't be undone. Name someone who was removed earlier by their key, which
'redbee history --search NAME --json' shows.`,
		Example: "  redbee people erase m042 --yes",
		Args:    takes(1, 1),
	}
	yes := cmd.Flags().Bool("yes", false, "confirm that this can't be undone")
	return remoteCommand(cmd, func(r remote, args []string) error {
		if !*yes {
			return usageError{errors.New("an erasure can't be undone: if you mean it, add --yes")}
		}
		key, err := r.PersonKey(r.ctx, args[0])
		if err != nil {
			return err
		}
		response, err := r.Respond(r.ctx, "people/erase", map[string]string{"person": key}, nil)
		if err != nil {
			return err
		}
		defer noteUnconfirmed(r)
		return r.print(response, render.Text("Erased "+key+". "+response.Message)+"\n")
	})
}
