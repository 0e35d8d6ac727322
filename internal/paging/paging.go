// Package paging cuts lists into pages.
package paging

import (
	"cmp"
	"iter"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// ErrCursor is the error for an "after" that no list gave.
var ErrCursor = apierr.Field("after", `give the "next" of the page before, as it came`)

// Source is an ordered list.
type Source[T, Shown any] struct {
	All     iter.Seq[T]
	Matches func(T) bool // nil for all
	IsAfter func(T) bool // asked only if there is a cursor
	Cursor  func(T) string
	Show    func(T) Shown
}

// Limit returns how many items a page may hold.
func Limit(page api.Page) (int, error) {
	if page.Limit < 0 || page.Limit > maxLimit {
		return 0, apierr.Field("limit", `a page holds 1 to %d items; for more, ask again with "after"`, maxLimit)
	}
	return cmp.Or(page.Limit, defaultLimit), nil
}

// Number reads a cursor that is a number. It is 0 for the first page.
func Number(page api.Page) (uint64, error) {
	n, err := strconv.ParseUint(cmp.Or(page.After, "0"), 10, 63)
	if err != nil {
		return 0, ErrCursor
	}
	return n, nil
}

// Cut returns one page.
func Cut[T, Shown any](page api.Page, source Source[T, Shown]) (api.List[Shown], error) {
	list := api.List[Shown]{Items: []Shown{}}
	limit, err := Limit(page)
	if err != nil {
		return list, err
	}
	var last T
	for item := range source.All {
		if source.Matches != nil && !source.Matches(item) {
			continue
		}
		list.Total++
		switch {
		case list.Next != nil, page.After != "" && !source.IsAfter(item):
		case len(list.Items) < limit:
			list.Items, last = append(list.Items, source.Show(item)), item
		default:
			list.Next = new(source.Cursor(last))
		}
	}
	return list, nil
}
