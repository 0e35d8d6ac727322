package main

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

func newAccessCommand() *cobra.Command {
	query := api.AccessQuery{Page: api.Page{Limit: 1000}}
	cmd := &cobra.Command{
		Use:     "access",
		GroupID: groupDirectory,
		Short:   "Show who can open which door, and when",
		Long: `Show who can open each door whose access is gateway, by which group and when.
OFFLINE says that the reader has confirmed that it stores one of their tags.`,
		Example: "  redbee access --reader 5\n  redbee access --person 'Member 42'\n  redbee access --csv > access.csv",
		Args:    cobra.NoArgs,
	}
	cmd.Flags().Var(readerFlag(&query.DID), "reader", "only this door")
	cmd.Flags().Var(givenFlag(&query.Person, "PERSON"), "person", "only this person, by key or name")
	asCSV := cmd.Flags().Bool("csv", false, "print CSV, for a spreadsheet")
	return remoteCommand(cmd, func(r remote, _ []string) (err error) {
		if *asCSV && r.asJSON {
			return errCSVAndJSON
		}
		if query.Person, err = r.PersonKey(r.ctx, query.Person); err != nil {
			return err
		}
		ways, note, err := fetchAccess(r, query)
		if err != nil {
			return err
		}
		if note != "" {
			defer cmd.PrintErrln(render.Text(note))
		}
		if *asCSV {
			return r.printCSV(func(out io.Writer) error { return sheet.Access(out, slices.Values(ways), note) })
		}
		return r.print(ways, render.Access(ways))
	})
}

// fetchAccess returns all pages, and what the gateway says that they can't show.
func fetchAccess(r remote, query api.AccessQuery) (ways []api.Access, note string, err error) {
	for ways = []api.Access{}; ; {
		var page api.List[api.Access]
		response, err := r.Respond(r.ctx, "access/list", query, &page)
		if ways = append(ways, page.Items...); err != nil || page.Next == nil {
			return ways, response.Message, err
		}
		query.After = *page.Next
	}
}
