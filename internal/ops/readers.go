package ops

import (
	"slices"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/paging"
)

type byReader struct {
	DID int `json:"did"`
}

func getStatus(c *Call, _ None) (api.BridgeState, error) { return c.gateway.Board.Bridge(), nil }

func listSettings(c *Call, _ api.Page) (api.List[config.Setting], error) {
	return api.List[config.Setting]{Items: c.settings, Total: len(c.settings)}, nil
}

func scan(c *Call, part api.Page) (api.List[*api.ReaderState], error) {
	list, err := listReaders(c, part)
	if err != nil {
		return list, err
	}
	if err := c.gateway.Scan(c.Context); err != nil {
		return list, err
	}
	return listReaders(c, part)
}

func listReaders(c *Call, part api.Page) (api.List[*api.ReaderState], error) {
	c.Directory() // first, so that the revision is never newer than the settings
	return cutByReader(part, c.gateway.Board.Readers(), func(r *api.ReaderState) int { return r.DID })
}

func setReader(c *Call, change api.ReaderChange) (state *api.ReaderState, err error) {
	state, c.Outcome, err = c.gateway.Configure(c.Context, c.editor(), directory.Options{EditOptions: c.Options}, change)
	return state, err
}

func addReader(c *Call, request api.ReaderAddition) (state *api.ReaderState, err error) {
	named := func(did int) bool { return c.MemberList != nil && c.MemberList.GivesByDefault(did) }
	state, c.Outcome, err = c.gateway.Add(c.Context, c.editor(), directory.Options{EditOptions: c.Options}, request, named)
	return state, err
}

type forgetRequest struct {
	byReader
	Force bool `json:"force,omitempty"`
}

// forgetReader rehearses first, since the reader may take seconds to go.
func forgetReader(c *Call, request forgetRequest) (None, error) {
	rehearsal := directory.Options{EditOptions: c.Options}
	rehearsal.DryRun = true
	err := c.edit(rehearsal, func(e *directory.Edit) error {
		if !slices.Contains(c.gateway.Board.Bridge().Readers, request.DID) {
			return gateway.NoReader(request.DID)
		}
		e.RemoveDoor(request.DID)
		return nil
	})
	if err != nil || c.Options.DryRun {
		return None{}, err
	}
	err = c.gateway.Forget(c.Context, c.Caller.Name, request.DID, request.Force)
	c.Outcome = directory.Outcome{Revision: c.Directory().Revision()}
	return None{}, err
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
