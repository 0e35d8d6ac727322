package ops

import (
	"encoding/json"
	"fmt"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/ops/gc"
)

// handleImport decodes the file apart from the other fields: the usual way would copy it several times.
func handleImport() Handler {
	h := Handle(func(*Call, api.Import) (api.ImportResult, error) { return api.ImportResult{}, nil })
	h.run = func(c *Call) (any, error) {
		done := gc.FavourSpeed()
		defer done()
		data, err := takeFile(c.given)
		if err != nil {
			return nil, err
		}
		var request api.Import
		if err := c.given.decode(&request); err != nil {
			return nil, err
		}
		return importTags(c, data, request)
	}
	return h
}

func takeFile(given fields) (data []byte, err error) {
	var text string
	file := given.take("csv", "csv_base64")
	if raw := file["csv"]; raw != nil && json.Unmarshal(raw, &text) != nil {
		return nil, apierr.Field("csv", "give text in quotes")
	}
	if raw := file["csv_base64"]; raw != nil && json.Unmarshal(raw, &data) != nil {
		return nil, apierr.Field("csv_base64", "give the file's bytes in base64, in quotes")
	}
	if (text == "") == (len(data) == 0) {
		return nil, apierr.Invalid(`give the file as "csv" (text) or as "csv_base64" (its bytes), and not empty`)
	}
	if text != "" {
		data = []byte(text)
	}
	return data, nil
}

func importTags(c *Call, data []byte, request api.Import) (result api.ImportResult, err error) {
	reading := sheet.Options{
		DateOrder: request.DateOrder, Sheet: request.Sheet, Columns: request.Columns, Values: request.Values,
		Readers: c.Directory().ReaderNames(), Zone: c.gateway.Now().Moment().Time.Location(),
	}
	if request.ColumnsOnly {
		return directory.DescribeFile(sheet.Inspect(data, reading)), nil
	}
	file, err := sheet.Parse(data, reading)
	if err != nil {
		return result, apierr.AsInvalid(err)
	}
	if undecided := file.Undecided(); request.Strict && len(undecided) > 0 {
		return result, undecidedError(undecided)
	}
	options := directory.ImportOptions{
		Replace: request.Replace, Source: request.Source, DefaultReaders: request.DefaultReaders, GroupsOnly: request.GroupsOnly,
	}
	err = c.edit(directory.Options{EditOptions: c.Options, WantImpact: true}, func(e *directory.Edit) (err error) {
		result, err = e.Import(file, options)
		file = sheet.Sheet{} // storing needs the memory
		e.Summarize(ImportSummary(result))
		return err
	})
	return result, err
}

func undecidedError(columns []api.ImportColumn) error {
	return apierr.At("columns", apierr.With(api.CodeNeedsForce, `nothing was imported, since these columns may limit access and are not read: %s. `+
		`Say in columns (--column) how to read each, or set it to "ignore"`, sheet.ListColumns(columns)))
}

// ImportSummary is the audit's line about an import as a whole.
func ImportSummary(r api.ImportResult) string {
	return fmt.Sprintf("Imported a file. Tags: %d added, %d changed, %d removed. People: %d added, %d changed, %d removed.",
		r.Added, r.Changed, r.Removed, r.People.Added, r.People.Changed, r.People.Removed)
}

func exportTags(c *Call, options api.ExportOptions) (api.Export, error) {
	if options.Removed {
		return api.Export{CSV: sheet.Export(c.Directory().EveryoneAndRemoved())}, nil
	}
	return api.Export{CSV: sheet.Export(c.Directory().Everyone())}, nil
}
