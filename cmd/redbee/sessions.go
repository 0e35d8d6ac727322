package main

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

type sessionsOptions struct {
	query        api.HistoryQuery
	limit        uint
	hours, asCSV bool
}

func newSessionsCommand() *cobra.Command {
	var o sessionsOptions
	cmd := &cobra.Command{
		Use:     "sessions",
		GroupID: groupReaders,
		Short:   "Show who used which machine, and for how long",
		Long: `Show the machines' sessions: those that are running, then the others, newest first.
--since and --until are as in 'redbee history', and go by a session's end.`,
		Example: "  redbee sessions --reader 'Laser cutter'\n  redbee sessions --hours --since 2027-01-01 --until 2027-01-31 --csv > january.csv",
		Args:    cobra.NoArgs,
	}
	moment := func(field *string) parsedFlag {
		return parsedFlag{"WHEN", func(text string) (err error) { *field, err = parse.Moment(text, time.Now()); return err }}
	}
	flags := cmd.Flags()
	flags.Var(moment(&o.query.Since), "since", "from then on")
	flags.Var(moment(&o.query.Until), "until", "up to then")
	flags.Var(readerFlag(&o.query.DID), "reader", "at this machine, by id or name")
	flags.Var(givenFlag(&o.query.Person, "PERSON"), "person", "of this person, by key or name")
	flags.Var(givenFlag(&o.query.Search, "TEXT"), "search", "a name or a tag's number, also of a removed person")
	flags.BoolVar(&o.hours, "hours", false, "add up the ended sessions, by person and machine")
	flags.UintVar(&o.limit, "limit", 0, "at most `N` sessions, or 0 for all (default: 50 in a table without --since, else all)")
	flags.BoolVar(&o.asCSV, "csv", false, "print CSV, for a spreadsheet")
	return remoteCommand(cmd, o.run)
}

func (o *sessionsOptions) run(r remote, _ []string) (err error) {
	switch {
	case o.asCSV && r.asJSON:
		return errCSVAndJSON
	case o.hours && o.limit > 0:
		return usageError{errors.New("--hours adds up all sessions: leave out --limit, and give --since")}
	}
	if o.query.Person, err = r.PersonKey(r.ctx, o.query.Person); err != nil {
		return err
	}
	if o.hours {
		return o.printHours(r)
	}
	return o.printSessions(r)
}

func (o *sessionsOptions) printHours(r remote) error {
	var hours api.MachineHours
	if err := r.Call(r.ctx, "sessions/hours", o.query, &hours); err != nil {
		return err
	}
	if o.asCSV {
		return r.printCSV(func(out io.Writer) error { return sheet.MachineHours(out, slices.Values(hours.People)) })
	}
	return r.print(hours, render.MachineHours(hours.People))
}

func (o *sessionsOptions) printSessions(r remote) error {
	screenful := !o.asCSV && !r.asJSON && !r.cmd.Flags().Changed("limit") && o.query.Since == ""
	if screenful {
		o.limit = historyScreenful
	}
	request := func(page api.Page) any {
		o.query.Page = page
		return o.query
	}
	sessions, cut := []api.Session{}, false
	for session, err := range client.Each[api.Session](r.ctx, r.Client, "sessions/list", request) {
		if err != nil {
			return err
		}
		if cut = o.limit > 0 && uint(len(sessions)) == o.limit; cut {
			break
		}
		sessions = append(sessions, session)
	}
	if o.asCSV {
		return r.printCSV(func(out io.Writer) error { return sheet.Sessions(out, slices.Values(sessions), time.Local) })
	}
	if screenful && cut {
		defer r.cmd.PrintErrf("These are the newest %d. For more, give --since or --limit.\n", o.limit)
	}
	return r.print(sessions, render.Sessions(sessions))
}
