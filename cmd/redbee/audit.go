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

var errCSVAndJSON = usageError{errors.New("give --csv or --json, not both")}

func newAuditCommand() *cobra.Command {
	var query api.AuditQuery
	cmd := &cobra.Command{
		Use:     "audit",
		GroupID: groupUpkeep,
		Short:   "Show who did what, newest first",
		Long: `Show who changed something, worked a door, logged in or downloaded something, newest first.
--since and --until are as in 'redbee history'.`,
		Example: "  redbee audit --person 'Member 42'\n  redbee audit --reader 5 --since 7d\n  redbee audit --csv > audit.csv",
		Args:    cobra.NoArgs,
	}
	moment := func(field *string) parsedFlag {
		return parsedFlag{"WHEN", func(text string) (err error) { *field, err = parse.Moment(text, time.Now()); return err }}
	}
	flags := cmd.Flags()
	flags.Var(moment(&query.Since), "since", "from then on")
	flags.Var(moment(&query.Until), "until", "up to then")
	flags.Var(givenFlag(&query.By, "NAME"), "by", "done by this account, or by password, local, mqtt, reader or members")
	flags.Var(givenFlag(&query.Person, "PERSON"), "person", "done to this person, by key or name")
	flags.Var(readerFlag(&query.DID), "reader", "done to this reader")
	limit := flags.Uint("limit", 0, "at most `N` entries, or 0 for all (default: 50 in a table without --since, else all)")
	asCSV := flags.Bool("csv", false, "print CSV, for a spreadsheet")
	return remoteCommand(cmd, func(r remote, _ []string) (err error) {
		if *asCSV && r.asJSON {
			return errCSVAndJSON
		}
		screenful := !*asCSV && !r.asJSON && !flags.Changed("limit") && query.Since == ""
		if screenful {
			*limit = historyScreenful
		}
		if query.Person, err = r.PersonKey(r.ctx, query.Person); err != nil {
			return err
		}
		entries, cut, err := fetchAudit(r, query, *limit)
		switch {
		case err != nil:
			return err
		case *asCSV:
			return r.printCSV(func(out io.Writer) error { return sheet.Audit(out, slices.Values(entries), time.Local) })
		case screenful && cut:
			defer cmd.PrintErrf("These are the newest %d. For more, give --since or --limit.\n", *limit)
		}
		return r.print(entries, render.Audit(entries))
	})
}

// fetchAudit returns up to limit entries, or all if that is 0, and whether there are more.
func fetchAudit(r remote, query api.AuditQuery, limit uint) (entries []api.AuditEntry, cut bool, err error) {
	entries = []api.AuditEntry{}
	request := func(page api.Page) any {
		query.Page = page
		return query
	}
	for entry, err := range client.Each[api.AuditEntry](r.ctx, r.Client, "audit", request) {
		if err != nil || (limit > 0 && uint(len(entries)) == limit) {
			return entries, true, err
		}
		entries = append(entries, entry)
	}
	return entries, false, nil
}
