package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

const enrolSeconds = 30

func newTagsCommand() *cobra.Command {
	return directoryCommand(&cobra.Command{
		Use:   "tags",
		Short: "List, add, block, import and export fobs and cards",
		Long: `List, add, block, import and export fobs and cards.

A TAG is a uid (01026F6C3A) or five numbers as the reader prints them (128 64 246 54 92).
For the number that is printed on it, write --card 0040856634.`,
		Example: `  redbee tags name 'Jazz playlist'
  redbee tags add --card 0040856634 --name 'Blue fob'
  redbee tags enroll 5 --name 'Member 42'
  redbee tags list 'member 42'
  redbee tags block 01026F6C3A`,
	}, render.Tags,
		newTagsAddCommand(),
		newTagsNameCommand(),
		newTagsEnrollCommand(),
		newTagsSetCommand(),
		newTagsBlockCommand("block", "Refuse a lost tag at every door", true),
		newTagsBlockCommand("unblock", "Let a blocked tag in again", false),
		newTagsRemoveCommand(),
		newTagsImportCommand(),
		newTagsExportCommand(),
	)
}

// tagCommand completes a subcommand that is about one tag, named by a flag or by its arguments.
func tagCommand(cmd *cobra.Command, run func(remote, api.TagNumber) error) *cobra.Command {
	var numbers []api.TagNumber
	add := func(name, usage string, number func(string) api.TagNumber) {
		cmd.Flags().Var(parsedFlag{"NUMBER", func(text string) error {
			numbers = append(numbers, number(text))
			return nil
		}}, name, usage)
	}
	add("card", "the tag by the number printed on it, as 0040856634", func(text string) api.TagNumber { return api.TagNumber{Card: text} })
	add("uid", "the tag by its uid, as 01026F6C3A", func(text string) api.TagNumber { return api.TagNumber{UID: text} })
	add("tag", "the tag as the reader prints it, as '128 64 246 54 92'", func(text string) api.TagNumber { return api.TagNumber{Tag: text} })
	add("credential", "a tag of any kind, as nfc:04AF68DAC85A80", func(text string) api.TagNumber { return api.TagNumber{Credential: text} })
	return editCommand(cmd, func(r remote, args []string) error {
		if len(args) > 0 {
			number, err := parse.Tag(strings.Join(args, " "))
			if err != nil {
				return usageError{err}
			}
			numbers = append(numbers, number)
		}
		if len(numbers) != 1 {
			return usageError{errors.New("name one tag, once: by --card with its printed number, by --uid, by --tag, or by --credential")}
		}
		return run(r, numbers[0])
	})
}

func addOwnerFlags(cmd *cobra.Command, change *api.TagChange) {
	cmd.Flags().Var(givenFlag(&change.Person, "PERSON"), "person", "whose it is, by key or name")
	cmd.Flags().Var(textFlag(&change.Label, "TEXT"), "label", "what tells it from their other tags, such as spare")
}

// owner returns the key of a new tag's person. On a terminal it asks before a mistyped or removed
// one becomes a new person with no name.
func (r remote) owner(change api.PersonChange) (string, error) {
	key, err := r.PersonKey(r.ctx, change.Person)
	if err != nil || key == "" || change.Name.Given || !r.mayAsk() {
		return key, err
	}
	var known api.List[api.Person]
	if err := r.Call(r.ctx, "people/list", api.Search{Person: key}, &known); err != nil || len(known.Items) > 0 {
		return key, err
	}
	return key, r.confirm(fmt.Sprintf("There is no person %q. Add one, with no name?", key))
}

func newTagsAddCommand() *cobra.Command {
	var change api.TagChange
	cmd := tagCommand(&cobra.Command{
		Use:     "add [TAG]",
		Short:   "Add a tag by its number, and its person if need be",
		Example: "  redbee tags add --card 0040856634 --name 'Blue fob'\n  redbee tags add 01026F6C3A --person m042 --label spare",
	}, func(r remote, number api.TagNumber) (err error) {
		if change.Person, err = r.owner(change.PersonChange); err != nil {
			return err
		}
		change.TagNumber = number
		return printRecord(r, "tags/add", change, render.Tags)
	})
	addOwnerFlags(cmd, &change)
	addSwitch(cmd, &change.Blocked, "blocked", "add it as a lost tag")
	addPersonFlags(cmd, &change.PersonChange)
	return cmd
}

func newTagsEnrollCommand() *cobra.Command {
	var enrolment api.Enrolment
	var wait api.Opt[int]
	cmd := &cobra.Command{
		Use:     "enroll READER",
		Aliases: []string{"enrol"},
		Short:   "Add the next unknown tag that is swiped at a reader",
		Example: "  redbee tags enroll 5 --name 'Member 42'\n  redbee tags enroll 5 --person m042 --label spare --wait 2m",
		Args:    takes(1, 1),
	}
	cmd.Flags().Var(fieldFlag(&wait, "TIME", parse.Seconds), "wait", "how long to wait for the swipe, up to 5m (default 30s)")
	addOwnerFlags(cmd, &enrolment.TagChange)
	addPersonFlags(cmd, &enrolment.PersonChange)
	return editCommand(cmd, func(r remote, args []string) (err error) {
		if enrolment.DID, err = r.reader(args[0]); err != nil {
			return err
		}
		if enrolment.Person, err = r.owner(enrolment.PersonChange); err != nil {
			return err
		}
		enrolment.Seconds = cmp.Or(wait.Value, enrolSeconds)
		r.edit.yes = true // one tag is no large loss, and a revision would not outlast the wait
		if !r.edit.DryRun {
			cmd.PrintErrf("Swipe the new tag at reader %d within %d seconds.\n", enrolment.DID, enrolment.Seconds)
		}
		return printRecord(r, "tags/enroll", enrolment, render.Tags)
	})
}

func newTagsSetCommand() *cobra.Command {
	var change api.TagChange
	cmd := tagCommand(&cobra.Command{
		Use:     "set [TAG]",
		Short:   "Change a tag's label, or hand it to another person",
		Long:    "Change the fields that are given, and no others. An empty value clears a field.",
		Example: "  redbee tags set 01026F6C3A --person m043\n  redbee tags set --card 0040856634 --label ''",
	}, func(r remote, number api.TagNumber) (err error) {
		if err := needChange(r.cmd, change); err != nil {
			return err
		}
		if change.Person, err = r.PersonKey(r.ctx, change.Person); err != nil {
			return err
		}
		change.TagNumber = number
		return setTag(r, change)
	})
	addOwnerFlags(cmd, &change)
	addSwitch(cmd, &change.Blocked, "blocked", "refuse it at every door")
	cmd.Flags().Var(readersFlag(&change.Barred), "barred", "the readers that it doesn't open though its person does")
	return cmd
}

func newTagsBlockCommand(verb, short string, blocked bool) *cobra.Command {
	return tagCommand(&cobra.Command{
		Use:     verb + " [TAG]",
		Short:   short,
		Example: "  redbee tags " + verb + " 01026F6C3A\n  redbee tags " + verb + " --card 0040856634",
	}, func(r remote, number api.TagNumber) error {
		return setTag(r, api.TagChange{TagNumber: number, Blocked: api.Some(blocked)})
	})
}

func setTag(r remote, change api.TagChange) error {
	if err := printRecord(r, "tags/set", change, render.Tags); err != nil {
		return err
	}
	noteUnconfirmed(r)
	return nil
}

func newTagsRemoveCommand() *cobra.Command {
	return tagCommand(&cobra.Command{
		Use:     "remove [TAG]",
		Short:   "Remove a tag",
		Long:    "Remove a tag. Block a lost one instead: then no import can bring it back.",
		Example: "  redbee tags remove 01026F6C3A",
	}, func(r remote, number api.TagNumber) error {
		if err := r.perform("tags/remove", number, "Removed the tag."); err != nil {
			return err
		}
		noteUnconfirmed(r)
		return nil
	})
}
