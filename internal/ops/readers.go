package ops

import (
	"context"
	"slices"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/paging"
)

type byReader struct {
	DID int `json:"did"`
}

func (t *Table) status(context.Context, struct{}) (api.BridgeState, error) {
	return t.gateway.Board.Bridge(), nil
}

func (t *Table) listSettings(context.Context, api.Page) (api.List[config.Setting], error) {
	return api.List[config.Setting]{Items: t.settings, Total: len(t.settings)}, nil
}

func (t *Table) scan(ctx context.Context, part api.Page) (api.List[*api.ReaderState], error) {
	list, err := t.listReaders(ctx, part)
	if err != nil {
		return list, err
	}
	if err := t.gateway.Scan(ctx); err != nil {
		return list, err
	}
	return t.listReaders(ctx, part)
}

func (t *Table) listReaders(_ context.Context, part api.Page) (api.List[*api.ReaderState], error) {
	return cutByReader(part, t.gateway.Board.Readers(), func(r *api.ReaderState) int { return r.DID })
}

func (t *Table) forget(ctx context.Context, request struct {
	byReader
	Force bool `json:"force"`
}) (any, error) {
	return nil, t.gateway.Forget(ctx, request.DID, request.Force)
}

func (t *Table) listDiffs(ctx context.Context, request struct {
	byReader
	api.Page
}) (api.List[api.ListDiff], error) {
	diffs, err := t.gateway.Diffs(ctx)
	if err != nil {
		return api.List[api.ListDiff]{}, err
	}
	diffs = slices.DeleteFunc(diffs, func(d api.ListDiff) bool { return request.DID != 0 && d.DID != request.DID })
	return cutByReader(request.Page, diffs, func(d api.ListDiff) int { return d.DID })
}

// cutByReader gives all readers at once, unless a limit is asked for.
func cutByReader[T any](part api.Page, all []T, did func(T) int) (api.List[T], error) {
	after, err := paging.Number(part)
	if err != nil {
		return api.List[T]{}, err
	}
	if part.Limit == 0 {
		part.Limit = bpan.MaxID
	}
	return paging.Cut(part, paging.Source[T, T]{
		All:     slices.Values(all),
		IsAfter: func(item T) bool { return uint64(did(item)) > after },
		Cursor:  func(item T) string { return strconv.Itoa(did(item)) },
		Show:    func(item T) T { return item },
	})
}
