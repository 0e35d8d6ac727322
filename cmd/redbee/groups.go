package main

import (
	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func newGroupsCommand() *cobra.Command {
	return directoryCommand(&cobra.Command{
		Use:     "groups",
		Short:   "List and edit groups, which give their members doors on schedules",
		Example: "  redbee groups add members --access 5,7@weekdays\n  redbee people set m042 --groups members",
	}, render.Groups,
		newGroupEditCommand("add", "Add a group"),
		newGroupEditCommand("set", "Change a group"),
		newGroupRemoveCommand(),
	)
}

func newGroupRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "remove GROUP", Short: "Remove a group", Args: takes(1, 1)}
	dissolve := cmd.Flags().Bool("dissolve", false, "take its members out of it first")
	return editCommand(cmd, func(r remote, args []string) error {
		request := map[string]any{"group": args[0]}
		if *dissolve {
			request["dissolve"] = true
		}
		err := r.perform("groups/remove", request, "Removed the group %s.", args[0])
		if err == nil && *dissolve {
			noteUnconfirmed(r)
		}
		return err
	})
}

func newGroupEditCommand(verb, short string) *cobra.Command {
	var change api.GroupChange
	cmd := &cobra.Command{
		Use:   verb + " GROUP",
		Short: short,
		Long: short + `. --access takes readers and, after an @, the schedule on which they open.
Without a schedule they open at any hour. An empty value leaves the group no access.`,
		Example: "  redbee groups " + verb + " members --access 5,7@weekdays --access 9",
		Args:    takes(1, 1),
	}
	cmd.Flags().Var(accessFlag(&change.Access), "access", "what its members open; repeat it for each schedule")
	addSwitch(cmd, &change.ByHand, "by-hand", "let no import add or remove a member")
	return editCommand(cmd, func(r remote, args []string) error {
		if err := needChange(cmd, change); verb == "set" && err != nil {
			return err
		}
		change.Group = args[0]
		err := printRecord(r, "groups/"+verb, change, render.Groups)
		if err == nil && verb == "set" {
			noteUnconfirmed(r)
		}
		return err
	})
}
