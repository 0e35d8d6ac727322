package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func newPeopleCommand() *cobra.Command {
	return listingCommand(&cobra.Command{
		Use:   "people",
		Short: "List and edit the people whom doors open for",
		Long: `List and edit the people whom doors open for. A PERSON is a key, such as a member number,
or a name that only one of them has.`,
		Example: `  redbee people list member
  redbee people add m042 --name 'Member 42' --groups members
  redbee people set m042 --until 2027-06-30
  redbee people disable 'Member 42'`,
	}, listPeople,
		newPeopleAddCommand(),
		newPeopleSetCommand(),
		newPeopleSwitchCommand("disable", "Refuse all of a person's tags, but keep their record", api.PersonChange{Enabled: api.Some(false)}),
		newPeopleSwitchCommand("enable", "Let a disabled person in again", api.PersonChange{Enabled: api.Some(true)}),
		newPeopleSwitchCommand("ban", "Refuse all of a person's tags, whatever an import says", api.PersonChange{Banned: api.Some(true)}),
		newPeopleSwitchCommand("unban", "End a person's ban", api.PersonChange{Banned: api.Some(false)}),
		editCommand(&cobra.Command{Use: "remove PERSON", Short: "Remove a person and all their tags", Args: takes(1, 1)}, removePerson),
		newPeopleEraseCommand(),
	)
}

// listPeople shows a trainer only the fields that the gateway gives them.
func listPeople(r remote, search api.Search) error {
	if search.Left {
		return printList(r, "people/list", search, render.Former)
	}
	if me := r.whoami(); len(me.Groups) > 0 && !slices.Contains(me.Roles, "people") && !slices.Contains(me.Roles, "export") {
		return printList(r, "people/list", search, render.Members)
	}
	return printList(r, "people/list", search, render.People)
}

func addPersonFlags(cmd *cobra.Command, change *api.PersonChange) {
	names := func(text string) ([]string, error) { return parse.Names(text), nil }
	flags := cmd.Flags()
	flags.Var(textFlag(&change.Name, "NAME"), "name", "the person's name")
	flags.Var(readersFlag(&change.Readers), "readers", "the readers that they open at any hour, as 5,7 or by name")
	flags.Var(listFlag(&change.Groups, "GROUPS", names), "groups", "their groups, with commas between")
	flags.Var(textFlag(&change.From, "DATE"), "from", "their first day, as 2027-01-01")
	flags.Var(textFlag(&change.Until, "DATE"), "until", "their last day")
	flags.Var(textFlag(&change.FromTime, "HH:MM"), "from-time", "the time on their first day")
	flags.Var(textFlag(&change.UntilTime, "HH:MM"), "until-time", "the time on their last day")
	addSwitch(cmd, &change.Banned, "banned", "none of their tags opens, whatever an import says")
	addSwitch(cmd, &change.Enabled, "enabled", "with --enabled=false, none of their tags opens")
	addSwitch(cmd, &change.Priority, "priority", "keep their tags on the readers, so that they open without the gateway")
}

func newPeopleAddCommand() *cobra.Command {
	var change api.PersonChange
	cmd := &cobra.Command{
		Use:   "add [KEY]",
		Short: "Add a person",
		Long: `Add a person. Without a KEY the gateway makes one up. Without --readers and --groups they get
the readers whose access is gateway now, unless restricted.
'redbee tags add' adds a person and a tag in one go.`,
		Example: "  redbee people add m042 --name 'Member 42' --groups members --until 2027-06-30",
		Args:    takes(0, 1),
	}
	addPersonFlags(cmd, &change)
	return editCommand(cmd, func(r remote, args []string) error {
		if len(args) > 0 {
			change.Person = args[0]
		}
		if change.Person == "true" || change.Person == "false" {
			return usageError{errors.New("a switch takes its value after an equals sign, as in --enabled=false")}
		}
		return printRecord(r, "people/add", change, render.People)
	})
}

func newPeopleSetCommand() *cobra.Command {
	var change api.PersonChange
	cmd := &cobra.Command{
		Use:     "set PERSON",
		Short:   "Change a person",
		Long:    "Change the fields that are given, and no others. A list replaces the old one. An empty value clears a field.",
		Example: "  redbee people set m042 --groups members,workshop\n  redbee people set m042 --until ''",
		Args:    takes(1, 1),
	}
	addPersonFlags(cmd, &change)
	cmd.Flags().Var(namesFlag(&change.AddGroups, "GROUPS"), "add-groups", "put them in these groups, and leave their others")
	cmd.Flags().Var(namesFlag(&change.RemoveGroups, "GROUPS"), "remove-groups", "take them out of these groups")
	return editCommand(cmd, func(r remote, args []string) error {
		if err := needChange(cmd, change); err != nil {
			return err
		}
		return setPerson(r, args[0], change)
	})
}

func newPeopleSwitchCommand(verb, short string, change api.PersonChange) *cobra.Command {
	return editCommand(&cobra.Command{Use: verb + " PERSON", Short: short, Args: takes(1, 1)}, func(r remote, args []string) error {
		return setPerson(r, args[0], change)
	})
}

func setPerson(r remote, who string, change api.PersonChange) (err error) {
	if change.Person, err = r.PersonKey(r.ctx, who); err != nil {
		return err
	}
	if me := r.whoami(); len(me.Groups) > 0 && !slices.Contains(me.Roles, "people") {
		err = printRecord(r, "people/set", change, render.Members)
	} else {
		err = printRecord(r, "people/set", change, func(names render.Names, people []api.Person) string {
			if change.Groups.Given || len(change.AddGroups)+len(change.RemoveGroups) > 0 {
				r.cmd.PrintErr(render.OwnDoors(names, people[0]))
			}
			return render.People(names, people)
		})
	}
	if err != nil {
		return err
	}
	noteUnconfirmed(r)
	return nil
}

func removePerson(r remote, args []string) error {
	key, err := r.PersonKey(r.ctx, args[0])
	if err != nil {
		return err
	}
	if err := r.perform("people/remove", map[string]string{"person": key}, "Removed %s and their tags.", key); err != nil {
		return err
	}
	noteUnconfirmed(r)
	return nil
}
