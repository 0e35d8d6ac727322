package ops

import (
	"context"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/ops/gc"
)

func edit[Request, Result any](g *gateway.Gateway, change func(*directory.Edit, Request) (Result, error)) Operation {
	return Typed(func(_ context.Context, request Request) (result Result, err error) {
		err = g.Edit(func(e *directory.Edit) (err error) {
			result, err = change(e, request)
			return err
		})
		return result, err
	})
}

// removal is an edit that has no result.
func removal[Request any](g *gateway.Gateway, change func(*directory.Edit, Request) error) Operation {
	return edit(g, func(e *directory.Edit, request Request) (any, error) { return nil, change(e, request) })
}

func search[Item any](g *gateway.Gateway, list func(*directory.Snapshot, api.Search) (api.List[Item], error)) Operation {
	return Typed(func(_ context.Context, request api.Search) (api.List[Item], error) {
		return list(g.Directory(), request)
	})
}

func removePerson(e *directory.Edit, request struct {
	Person string `json:"person"`
}) error {
	return e.RemovePerson(request.Person)
}

func removeGroup(e *directory.Edit, request struct {
	Group string `json:"group"`
}) error {
	return e.RemoveGroup(request.Group)
}

func (t *Table) removeSchedule(e *directory.Edit, request struct {
	Schedule string `json:"schedule"`
}) error {
	for _, reader := range t.gateway.Board.Readers() {
		if name := reader.Settings.UnlockSchedule; name != "" && strings.EqualFold(name, strings.TrimSpace(request.Schedule)) {
			return apierr.Invalid("%s is unlocked on the schedule %q: change that reader first", reader.Name, name)
		}
	}
	return e.RemoveSchedule(request.Schedule)
}

func accept(e *directory.Edit, _ struct{}) error {
	e.Accept()
	return nil
}

func (t *Table) importTags(_ context.Context, request api.Import) (result api.ImportResult, err error) {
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
		return result, err
	}
	apply := t.gateway.Edit
	if request.DryRun {
		apply = t.gateway.Rehearse
	}
	err = apply(func(e *directory.Edit) (err error) {
		result, err = e.Import(file, request.Replace)
		return err
	})
	return result, err
}

func (t *Table) exportTags(context.Context, struct{}) (api.Export, error) {
	return api.Export{CSV: sheet.Export(t.gateway.Directory().Everyone())}, nil
}
