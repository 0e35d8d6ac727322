package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// importRequest is a request that words its own warning.
type importRequest struct{ api.Import }

func newTagsImportCommand() *cobra.Command {
	var (
		request         importRequest
		columns, values []string
		defaultReaders  string
		maxLost         *int
	)
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Add and change tags and people from a CSV or Excel file",
		Long: `Add and change tags and people from a CSV or .xlsx file, or from standard input if FILE is -.
The file has a row for each tag. Either all of it is imported, or none.`,
		Example: `  redbee tags import members.xlsx --dry-run
  redbee tags import members.csv --replace --column "Renewal due=until" --column "Workshop=reader:7"
  redbee tags import members.csv --value "Status:Grace=yes" --value "Status:=no"`,
		Args: takes(1, 1),
	}
	flags := cmd.Flags()
	flags.BoolVar(&request.Replace, "replace", false, "also remove the tags that the file lacks, and people with their last tag")
	flags.StringVar(&request.Source, "source", "", "mark the file's people with this `NAME`; --replace then touches only those")
	flags.StringArrayVar(&columns, "column", nil, "read a column as `HEADER=WAY`, such as until, ignore or reader:5; may be repeated")
	flags.StringArrayVar(&values, "value", nil, "say what a word means as `HEADER:WORD=MEANING`, with no word for a blank; may be repeated")
	flags.StringVar(&request.Sheet, "sheet", "", "the `NAME` of the workbook's sheet, if several have tags")
	flags.StringVar(&request.DateOrder, "date-order", "", "the `ORDER` of dates such as 01/02/2027: dmy or mdy")
	flags.StringVar(&defaultReaders, "default-readers", "", "the `READERS` of new people who have neither readers nor groups, or none")
	flags.BoolVar(&request.GroupsOnly, "groups-only", false, "take away people's own readers where they open more than their groups do")
	flags.Var(headCountFlag(func(most int) { maxLost = &most }), "max-lost", "refuse if more than N people would lose a door")
	flags.BoolVar(&request.Strict, "strict", false, "refuse while a column that may limit access is undecided; the default on a terminal")
	return editCommand(cmd, func(r remote, args []string) (err error) {
		if request.Columns, err = parseColumns(r, columns); err != nil {
			return err
		}
		if request.Values, err = parseValues(values); err != nil {
			return err
		}
		if flags.Changed("default-readers") {
			if request.DefaultReaders, err = parseDefaultReaders(r, defaultReaders); err != nil {
				return err
			}
		}
		r.edit.MaxLost = maxLost
		if request.CSVBase64, err = readImport(cmd.InOrStdin(), args[0]); err != nil {
			return err
		}
		if r.onTerminal() && !r.edit.DryRun && !flags.Changed("strict") {
			if !r.edit.yes {
				if err := askAboutFile(r, &request.Import); err != nil {
					return err
				}
			}
			request.Strict = true
		}
		return runImport(r, request)
	})
}

// warning also speaks up if more people would go than stay.
func (importRequest) warning(r remote, rehearsal api.Response) (string, error) {
	var result api.ImportResult
	if err := json.Unmarshal(rehearsal.Result, &result); err != nil {
		return "", fmt.Errorf("read the result of the dry run: %w", err)
	}
	if !isGrave(rehearsal.Impact) && result.People.Removed <= result.People.Changed+result.People.Unchanged {
		return "", nil
	}
	return render.Import(r.names(), result, rehearsal.Impact), nil
}

func runImport(r remote, request importRequest) error {
	// The JSON is the result, with what stands beside it in the response.
	var shown struct {
		api.ImportResult
		Revision string      `json:"revision,omitempty"`
		Impact   *api.Impact `json:"impact,omitempty"`
	}
	response, err := r.respondToRun("tags/import", request, &shown.ImportResult)
	if err != nil {
		return err
	}
	shown.Revision, shown.Impact = response.Revision, response.Impact
	text := render.Import(r.names(), shown.ImportResult, shown.Impact)
	if r.edit.DryRun {
		return r.print(shown, text+dryRunAt(shown.Revision))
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
