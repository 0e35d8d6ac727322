package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// largeLoss is how many people an import on a terminal may take a door from without asking.
const largeLoss = 5

type importRequest struct {
	api.Import
	IfRevision string `json:"if_revision,omitempty"`
	MaxLost    *int   `json:"max_lost,omitempty"`
}

func newTagsImportCommand() *cobra.Command {
	var (
		request        importRequest
		columns        []string
		defaultReaders string
		maxLost        uint
		yes            bool
	)
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Add and change tags and people from a CSV or Excel file",
		Long: `Add and change tags and people from a CSV or .xlsx file, or from standard input if FILE is -.
The file has a row for each tag. Either all of it is imported, or none.`,
		Example: `  redbee tags import members.xlsx --dry-run
  redbee tags import members.csv --replace --column "Renewal due=until" --column "Workshop=reader:7"`,
		Args: takes(1, 1),
	}
	flags := cmd.Flags()
	flags.BoolVar(&request.DryRun, "dry-run", false, "show what would change, and change nothing")
	flags.BoolVar(&request.Replace, "replace", false, "also remove the tags that the file lacks, and people with their last tag")
	flags.StringVar(&request.Source, "source", "", "mark the file's people with this `NAME`; --replace then touches only those")
	flags.StringArrayVar(&columns, "column", nil, "read a column as `HEADER=WAY`, such as until, ignore or reader:5; may be repeated")
	flags.StringVar(&request.Sheet, "sheet", "", "the `NAME` of the workbook's sheet, if several have tags")
	flags.StringVar(&request.DateOrder, "date-order", "", "the `ORDER` of dates such as 01/02/2027: dmy or mdy")
	flags.StringVar(&defaultReaders, "default-readers", "", "the `READERS` of new people who have neither readers nor groups, or none")
	flags.BoolVar(&request.GroupsOnly, "groups-only", false, "take away people's own readers where they open more than their groups do")
	flags.UintVar(&maxLost, "max-lost", 0, "refuse if more than `N` people would lose a door")
	flags.StringVar(&request.IfRevision, "if-revision", "", "refuse if anything has changed since this `REVISION` of a dry run")
	flags.BoolVarP(&yes, "yes", "y", false, "don't ask before a large loss")
	return remoteCommand(cmd, func(r remote, args []string) (err error) {
		if request.Columns, err = parseColumns(r, columns); err != nil {
			return err
		}
		if flags.Changed("default-readers") {
			if request.DefaultReaders, err = parseDefaultReaders(r, defaultReaders); err != nil {
				return err
			}
		}
		if flags.Changed("max-lost") {
			request.MaxLost = new(int(maxLost))
		}
		if request.CSVBase64, err = readImport(cmd.InOrStdin(), args[0]); err != nil {
			return err
		}
		canAsk := args[0] != "-" && streamIsTerminal(cmd.InOrStdin()) && streamIsTerminal(cmd.ErrOrStderr())
		if canAsk && !yes && !request.DryRun && request.MaxLost == nil {
			if request.IfRevision, err = confirmImport(r, request); err != nil {
				return err
			}
		}
		return runImport(r, request)
	})
}

func parseColumns(r remote, choices []string) (map[string]string, error) {
	columns := map[string]string{}
	for _, choice := range choices {
		at := strings.LastIndex(choice, "=")
		if at < 1 {
			return nil, usageError{fmt.Errorf(`--column: write %q as HEADER=WAY, such as "Paid until=until"`, choice)}
		}
		way := choice[at+1:]
		if reader, ok := strings.CutPrefix(way, "reader:"); ok {
			did, err := r.reader(reader)
			if err != nil {
				return nil, err
			}
			way = fmt.Sprintf("reader:%d", did)
		}
		columns[choice[:at]] = way
	}
	return columns, nil
}

func parseDefaultReaders(r remote, text string) (api.Opt[[]int], error) {
	if text == "" || strings.EqualFold(text, "none") {
		return api.Some([]int{}), nil
	}
	readers, err := r.readers(text)
	return api.Some(append([]int{}, readers...)), err
}

// confirmImport rehearses the import, and asks if many people would lose a door, or more would go than stay.
// It returns the revision that the answer holds for.
func confirmImport(r remote, request importRequest) (revision string, err error) {
	var result api.ImportResult
	request.DryRun = true
	response, err := r.Respond(r.ctx, "tags/import", request, &result)
	if err != nil || response.Impact == nil {
		return "", err
	}
	lost := response.Impact.Lost
	if lost <= largeLoss && result.People.Removed <= result.People.Changed+result.People.Unchanged {
		return response.Revision, nil
	}
	d := prompt.Dialog{In: r.cmd.InOrStdin(), Err: r.cmd.ErrOrStderr(), CanAsk: true}
	r.cmd.PrintErr(render.Import(r.names(), result, response.Impact))
	agreed, err := d.Confirm(r.ctx, fmt.Sprintf("%s would lose a door. Import anyway?", render.HeadCount(lost)))
	if err == nil && !agreed {
		err = errors.New("nothing was imported")
	}
	return response.Revision, err
}

func runImport(r remote, request importRequest) error {
	// The JSON is the result, with what stands beside it in the response.
	var shown struct {
		api.ImportResult
		Revision string      `json:"revision,omitempty"`
		Impact   *api.Impact `json:"impact,omitempty"`
	}
	response, err := r.Respond(r.ctx, "tags/import", request, &shown.ImportResult)
	if err != nil {
		return err
	}
	shown.Revision, shown.Impact = response.Revision, response.Impact
	text := render.Import(r.names(), shown.ImportResult, shown.Impact)
	if request.DryRun {
		return r.print(shown, text+"This was a dry run: nothing was changed.\n")
	}
	if err := r.print(shown, text); err != nil {
		return err
	}
	noteUnconfirmed(r)
	return nil
}

func readImport(in io.Reader, name string) ([]byte, error) {
	if name == "-" {
		name = "standard input"
	} else {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	data, err := io.ReadAll(io.LimitReader(in, sheet.MaxExportBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0:
		return nil, fmt.Errorf("%s is empty: it needs a header row, and a row for each tag", name)
	}
	if err := sheet.CheckSize(data); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return data, nil
}

func newTagsExportCommand() *cobra.Command {
	return remoteCommand(&cobra.Command{
		Use:     "export",
		Short:   "Print all tags and people as CSV",
		Long:    "Print all tags and people as CSV. It holds every tag's number, so keep it as you would keep the keys.",
		Example: "  redbee tags export > tags.csv",
		Args:    takes(0, 0),
	}, func(r remote, _ []string) error {
		var export api.Export
		if err := r.Call(r.ctx, "tags/export", nil, &export); err != nil {
			return err
		}
		if r.asJSON {
			return r.print(export, "")
		}
		return r.printCSV(func(out io.Writer) error {
			_, err := io.WriteString(out, export.CSV)
			return err
		})
	})
}
