package ops

import (
	"fmt"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/ops/gc"
)

func importTags(c *Call, request api.Import) (result api.ImportResult, err error) {
	data := request.CSVBase64
	if (request.CSV == "") == (len(data) == 0) {
		return result, apierr.Invalid(`give the file as "csv" (text) or as "csv_base64" (its bytes), and not empty`)
	}
	if request.CSV != "" {
		data = []byte(request.CSV)
	}
	done := gc.FavourSpeed()
	defer done()
	file, err := sheet.Parse(data, request.DateOrder)
	if err != nil {
		return result, apierr.AsInvalid(err)
	}
	err = c.edit(directory.Options{EditOptions: c.Options, WantImpact: true}, func(e *directory.Edit) (err error) {
		result, err = e.Import(file, request.Replace)
		e.Summarize(fmt.Sprintf("Imported a file. Tags: %d added, %d changed, %d removed.", result.Added, result.Changed, result.Removed))
		return err
	})
	return result, err
}

func exportTags(c *Call, _ None) (api.Export, error) {
	return api.Export{CSV: sheet.Export(c.Directory().Everyone())}, nil
}
