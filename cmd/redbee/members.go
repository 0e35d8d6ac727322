package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

// membersRequest is the request of members/set or, with no choice in it, of members/fetch.
type membersRequest struct {
	api.MembersChange
	api.EditOptions
	yes bool
}

func newMembersCommand() *cobra.Command {
	cmd := remoteCommand(&cobra.Command{
		Use:     "members",
		GroupID: groupDirectory,
		Short:   "Show the last fetch of the member list at REDBEE_MEMBERS_URL",
		Example: "  redbee members\n  redbee members fetch --dry-run",
		Args:    cobra.NoArgs,
	}, func(r remote, _ []string) error {
		return printResult(r, "members/status", nil, func(status api.MembersStatus) string { return render.MemberList(r.names(), status) })
	})
	cmd.AddCommand(newMembersFetchCommand(), newMembersSetCommand())
	return cmd
}

func newMembersFetchCommand() *cobra.Command {
	var request membersRequest
	cmd := &cobra.Command{
		Use:     "fetch",
		Short:   "Fetch and import the member list at once",
		Example: "  redbee members fetch --dry-run\n  redbee members fetch --force",
		Args:    takes(0, 0),
	}
	request.addFlags(cmd)
	return remoteCommand(cmd, func(r remote, _ []string) error { return request.run(r, "members/fetch") })
}

func newMembersSetCommand() *cobra.Command {
	var (
		request        membersRequest
		columns        api.Opt[[]string]
		values         []string
		defaultReaders string
	)
	cmd := &cobra.Command{
		Use:     "set",
		Short:   "Change how the member list is read, and import it that way",
		Example: `  redbee members set --column "Renewal due=until" --default-readers 5 --dry-run`,
		Args:    takes(0, 0),
	}
	flags := cmd.Flags()
	flags.Var(itemFlag(&columns, "HEADER=WAY", func(text string) (string, error) { return text, nil }), "column",
		"how to read a column; may be repeated, and replaces all earlier choices of columns")
	flags.StringArrayVar(&values, "value", nil, "what a word means, as `HEADER:WORD=MEANING`; may be repeated, and adds to the earlier ones. none drops those")
	flags.StringVar(&defaultReaders, "default-readers", "", "the `READERS` of people whom the list gives neither readers nor groups, or none")
	flags.Var(textFlag(&request.Sheet, "NAME"), "sheet", "the workbook's sheet, if several have tags")
	flags.Var(textFlag(&request.DateOrder, "ORDER"), "date-order", "of dates such as 01/02/2027: dmy or mdy")
	request.addFlags(cmd)
	return remoteCommand(cmd, func(r remote, _ []string) (err error) {
		if flags.Changed("default-readers") {
			if request.DefaultReaders, err = parseDefaultReaders(r, defaultReaders); err != nil {
				return err
			}
		}
		if columns.Given {
			chosen, err := parseColumns(r, columns.Value)
			if err != nil {
				return err
			}
			request.Columns = api.Some(chosen)
		}
		if values != nil {
			if request.Values, err = addValues(r, values); err != nil {
				return err
			}
		}
		choices := request.MembersChange
		choices.MembersFetch = api.MembersFetch{}
		if err := needChange(cmd, choices); err != nil {
			return err
		}
		return request.run(r, "members/set")
	})
}

// addValues returns the saved meanings of words, with more.
func addValues(r remote, choices []string) (all api.Opt[map[string]map[string]string], err error) {
	var status api.MembersStatus
	added := slices.DeleteFunc(slices.Clone(choices), func(choice string) bool { return choice == "none" })
	values, err := parseValues(added)
	if err == nil && len(added) == len(choices) {
		err = r.Call(r.ctx, "members/status", nil, &status)
	}
	if err != nil {
		return all, err
	}
	for column, words := range status.Choices.Values {
		for other := range values {
			if strings.EqualFold(other, column) {
				column = other
			}
		}
		for word, meaning := range words {
			isSaidAnew := slices.ContainsFunc(slices.Collect(maps.Keys(values[column])), func(other string) bool { return strings.EqualFold(other, word) })
			if !isSaidAnew {
				wordMeanings(values).set(column, word, meaning)
			}
		}
	}
	return api.Some(values), nil
}

func (m *membersRequest) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&m.DryRun, "dry-run", false, "show what would change, and change nothing")
	flags.BoolVar(&m.Force, "force", false, "accept the list as it is, with a large loss and the doubts that need only a yes")
	flags.Var(headCountFlag(func(most int) { m.MaxLost = &most }), "max-lost", "refuse if more than N people would lose a door, even with --force")
	flags.Var(headCountFlag(func(most int) { m.MaxGained = api.Some(most) }), "max-gained", "refuse if more than N people would gain a door, even with --force")
	flags.Var(givenFlag(&m.IfRevision, "REVISION"), "if-revision", "refuse if anything has changed since the dry run that gave this")
	flags.BoolVarP(&m.yes, "yes", "y", false, "don't ask before --force applies the list")
}

func (m *membersRequest) run(r remote, operation string) error {
	if r.onTerminal() && m.Force && !m.yes && !m.DryRun && m.MaxLost == nil {
		if err := m.confirm(r, operation); err != nil {
			return err
		}
	}
	// The JSON is the result, with what stands beside it in the response.
	var shown struct {
		api.MembersResult
		Revision string      `json:"revision,omitempty"`
		Impact   *api.Impact `json:"impact,omitempty"`
	}
	response, err := r.Respond(r.ctx, operation, m, &shown.MembersResult)
	if err != nil {
		return err
	}
	shown.Revision, shown.Impact = response.Revision, response.Impact
	text := render.MembersResult(r.names(), shown.MembersResult, shown.Impact)
	switch {
	case shown.NeedsForce:
		return r.print(shown, text+fmt.Sprintf("This was a dry run. The list waits for a keeper: add --force --max-lost %d --max-gained %d to apply it.\n",
			shown.Impact.Lost+shown.Impact.Replaced, shown.Impact.Gained))
	case m.DryRun:
		return r.print(shown, text+dryRunAt(shown.Revision))
	}
	defer noteUnconfirmed(r)
	return r.print(shown, text)
}

// confirm shows what force would do, and asks. The answer holds for no larger change: the list may change meanwhile.
func (m *membersRequest) confirm(r remote, operation string) error {
	var result api.MembersResult
	rehearsal := *m
	rehearsal.DryRun = true
	response, err := r.Respond(r.ctx, operation, rehearsal, &result)
	if m.Force = len(result.Doubts) > 0; err != nil || !m.Force {
		return err
	}
	impact := response.Impact
	m.IfRevision, m.MaxLost = cmp.Or(m.IfRevision, response.Revision), new(impact.Lost+impact.Replaced)
	m.MaxGained = cmp.Or(m.MaxGained, api.Some(impact.Gained))
	r.cmd.PrintErr(render.MembersResult(r.names(), result, impact))
	return r.confirm(fmt.Sprintf("Apply the list anyway, so that %s would lose a door and %s would gain one?",
		render.HeadCount(impact.Lost), render.HeadCount(impact.Gained)))
}
