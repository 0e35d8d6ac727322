package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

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
		choices := request.MembersChange
		choices.Force = false
		if err := needChange(cmd, choices); err != nil {
			return err
		}
		return request.run(r, "members/set")
	})
}

func (m *membersRequest) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&m.DryRun, "dry-run", false, "show what would change, and change nothing")
	flags.BoolVar(&m.Force, "force", false, "apply the list even if many people lose a door")
	flags.Var(parsedFlag{"N", func(text string) error {
		most, err := strconv.ParseUint(text, 10, 31)
		if m.MaxLost = new(int(most)); err != nil {
			return errors.New("write a number of people")
		}
		return nil
	}}, "max-lost", "refuse if more than N people would lose a door, even with --force")
	flags.Var(givenFlag(&m.IfRevision, "REVISION"), "if-revision", "refuse if anything has changed since the dry run that gave this")
	flags.BoolVarP(&m.yes, "yes", "y", false, "don't ask before a large loss")
}

func (m *membersRequest) run(r remote, operation string) error {
	canAsk := streamIsTerminal(r.cmd.InOrStdin()) && streamIsTerminal(r.cmd.ErrOrStderr())
	if canAsk && m.Force && !m.yes && !m.DryRun && m.MaxLost == nil {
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
	text := render.Import(r.names(), shown.ImportResult, shown.Impact)
	switch {
	case shown.NeedsForce:
		return r.print(shown, text+fmt.Sprintf("This was a dry run. So large a loss waits for a keeper: add --force --max-lost %d to apply it.\n", shown.Impact.Lost))
	case m.DryRun:
		return r.print(shown, text+"This was a dry run at revision "+render.Text(shown.Revision)+": nothing was changed.\n")
	}
	defer noteUnconfirmed(r)
	return r.print(shown, text)
}

// confirm shows a large loss and asks. The answer holds for no larger one: the list may change meanwhile.
func (m *membersRequest) confirm(r remote, operation string) error {
	var result api.MembersResult
	rehearsal := *m
	rehearsal.DryRun = true
	response, err := r.Respond(r.ctx, operation, rehearsal, &result)
	if m.Force = result.NeedsForce; err != nil || !m.Force {
		return err
	}
	m.IfRevision, m.MaxLost = cmp.Or(m.IfRevision, response.Revision), &response.Impact.Lost
	r.cmd.PrintErr(render.Import(r.names(), result.ImportResult, response.Impact))
	return r.confirm(fmt.Sprintf("%s would lose a door. Apply the list anyway?", render.HeadCount(response.Impact.Lost)))
}
