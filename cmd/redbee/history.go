package main

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

const historyScreenful = 50

type historyOptions struct {
	query                   api.HistoryQuery
	limit                   int
	granted, refused, asCSV bool

	cut bool  // there are more events than the limit
	err error // what ended the events early
}

func newHistoryCommand() *cobra.Command {
	var o historyOptions
	cmd := &cobra.Command{
		Use:     "history",
		GroupID: groupReaders,
		Short:   "Show past swipes and other events, newest first",
		Long: `Show past swipes and other events, newest first.

--since and --until take today, yesterday, a time ago (90m, 2h, 7d, 2w), a date (2027-01-04),
a time of today (08:15), or both ('yesterday 18:00'). --until includes a date's whole day.
With --from-time 22:00 --until-time 06:00, a night belongs to the day on which it starts.

A table shows when a tag was taken off the reader only with --type lift. CSV and JSON have
every event; with --without lift, they have the table's.`,
		Example: `  redbee history --since today --refused
  redbee history --person 'Member 42' --type swipe --limit 5
  redbee history --since 2027-01-01 --until 2027-01-31 --csv > january.csv`,
		Args: cobra.NoArgs,
	}
	moment := func(field *string) parsedFlag {
		return parsedFlag{"WHEN", func(text string) (err error) { *field, err = parse.Moment(text, time.Now()); return err }}
	}
	flags := cmd.Flags()
	flags.Var(moment(&o.query.Since), "since", "from then on")
	flags.Var(moment(&o.query.Until), "until", "up to then")
	flags.Var(readerFlag(&o.query.DID), "reader", "at this reader, by id or name")
	flags.Var(givenFlag(&o.query.Type, "TYPE"), "type", "swipe, lift, door, session, alarm, pin, save, delete, rf or boot")
	flags.Var(givenFlag(&o.query.Without, "TYPE"), "without", "leave out this type (default lift in a table)")
	flags.Var(givenFlag(&o.query.Person, "PERSON"), "person", "of this person, by key or name")
	flags.Var(givenFlag(&o.query.UID, "UID"), "uid", "of this tag")
	flags.Var(givenFlag(&o.query.Credential, "KIND:NUMBER"), "credential", "of this tag of any kind, as nfc:04AF68DAC85A80")
	flags.Var(givenFlag(&o.query.Search, "TEXT"), "search", "a name or a tag's number, also of a removed person or an unknown tag")
	flags.Var(givenFlag(&o.query.FromTime, "HH:MM"), "from-time", "only from this time of each day")
	flags.Var(givenFlag(&o.query.UntilTime, "HH:MM"), "until-time", "only up to this time of each day")
	flags.BoolVar(&o.granted, "granted", false, "only swipes that were granted")
	flags.BoolVar(&o.refused, "refused", false, "only swipes that were refused")
	flags.IntVar(&o.limit, "limit", 0, fmt.Sprintf("at most `N` events, or 0 for all (default: %d in a table without --since, else all)", historyScreenful))
	flags.BoolVar(&o.asCSV, "csv", false, "print CSV, for a spreadsheet")
	return remoteCommand(cmd, o.run)
}

func (o *historyOptions) run(r remote, _ []string) (err error) {
	switch {
	case o.granted && o.refused:
		return usageError{errors.New("give --granted or --refused, not both; --type swipe shows all swipes")}
	case o.asCSV && r.asJSON:
		return usageError{errors.New("give --csv or --json, not both")}
	case o.limit < 0:
		return usageError{errors.New("--limit is a number of events, or 0 for all")}
	case o.granted || o.refused:
		o.query.Granted = &o.granted
	}
	asTable := !o.asCSV && !r.asJSON
	o.query.Sentences = asTable
	o.query.Nights = o.query.FromTime != "" && o.query.UntilTime != ""
	if asTable && o.query.Type == "" && o.query.Without == "" {
		o.query.Without = api.EventLift
	}
	screenful := asTable && !r.cmd.Flags().Changed("limit") && o.query.Since == ""
	if screenful {
		o.limit = historyScreenful
	}
	if o.query.Person, err = r.PersonKey(r.ctx, o.query.Person); err != nil {
		return err
	}
	// A refusal must come before any output, so that no heading passes for an empty history.
	trial := o.query
	trial.Limit = 1
	response, err := r.Respond(r.ctx, "history", trial, nil)
	if err != nil {
		return err
	}
	if response.Message != "" {
		defer r.cmd.PrintErrln(render.Text(response.Message))
	}

	switch events := o.events(r); {
	case o.asCSV:
		err = r.printCSV(func(out io.Writer) error { return sheet.History(out, events, time.Local) })
	case r.asJSON:
		err = render.JSONArray(r.cmd.OutOrStdout(), events)
	default:
		err = r.print(nil, render.History(events))
	}
	if screenful && o.cut {
		r.cmd.PrintErrf("These are the newest %d. For more, give --since or --limit.\n", o.limit)
	}
	if o.err != nil {
		return fmt.Errorf("the history is incomplete: %s", render.Text(o.err.Error()))
	}
	return err
}

// events fetches page after page, so that a long history needs little memory.
func (o *historyOptions) events(r remote) iter.Seq[api.Event] {
	request := func(page api.Page) any {
		if o.query.Page = page; o.limit > 0 && o.limit < page.Limit {
			o.query.Limit = o.limit + 1
		}
		return o.query
	}
	return func(yield func(api.Event) bool) {
		n := 0
		for event, err := range client.Each[api.Event](r.ctx, r.Client, "history", request) {
			n++
			o.err, o.cut = err, o.limit > 0 && n > o.limit
			if o.err != nil || o.cut || !yield(event) {
				return
			}
		}
	}
}
