package client

import (
	"context"

	"github.com/redbee-rfid/redbee/api"
)

const pageSize = 1000

// Caller runs an operation, as Client does.
type Caller interface {
	Call(ctx context.Context, operation string, request, result any) error
}

// All fetches every page of a list. request makes the request for one page.
func All[T any](ctx context.Context, c Caller, operation string, request func(api.Page) any) ([]T, error) {
	items := []T{}
	page := api.Page{Limit: pageSize}
	for {
		var list api.List[T]
		if err := c.Call(ctx, operation, request(page), &list); err != nil {
			return nil, err
		}
		items = append(items, list.Items...)
		if list.Next == nil {
			return items, nil
		}
		page.After = *list.Next
	}
}
