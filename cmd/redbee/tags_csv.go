package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

func newTagsImportCommand() *cobra.Command {
	var request api.Import
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Add and change tags and people from a CSV file",
		Long: `Add and change tags and people from a CSV file, or from standard input if FILE is -.
The file has a row for each tag. Either all of it is imported, or none.`,
		Example: "  redbee tags import members.csv --dry-run\n  redbee tags import members.csv --replace --date-order dmy",
		Args:    takes(1, 1),
	}
	cmd.Flags().BoolVar(&request.DryRun, "dry-run", false, "show what would change, and change nothing")
	cmd.Flags().BoolVar(&request.Replace, "replace", false, "also remove the tags that the file lacks")
	cmd.Flags().StringVar(&request.DateOrder, "date-order", "", "the `ORDER` of dates such as 01/02/2027: dmy or mdy")
	return remoteCommand(cmd, func(r remote, args []string) (err error) {
		if request.CSVBase64, err = readImport(cmd.InOrStdin(), args[0]); err != nil {
			return err
		}
		err = printResult(r, "tags/import", request, func(result api.ImportResult) string { return render.Import(result, request.DryRun) })
		if err == nil && !request.DryRun {
			noteUnconfirmed(r)
		}
		return err
	})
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
	data, err := io.ReadAll(io.LimitReader(in, sheet.MaxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0:
		return nil, fmt.Errorf("%s is empty: it needs a header row, and a row for each tag", name)
	case len(data) > sheet.MaxBytes:
		return nil, fmt.Errorf("%s is over %d MiB: drop the columns that Redbee doesn't use, or split it", name, sheet.MaxBytes>>20)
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
