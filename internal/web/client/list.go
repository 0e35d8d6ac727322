package client

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

const pageSize = 1000

// Each yields every item of a list, and fetches a page when it is needed. It ends after an error.
// request makes the request for one page.
func Each[T any](ctx context.Context, c *Client, operation string, request func(api.Page) any) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for page := (api.Page{Limit: pageSize}); ; {
			var list api.List[T]
			if err := c.Call(ctx, operation, request(page), &list); err != nil {
				yield(*new(T), err)
				return
			}
			for _, item := range list.Items {
				if !yield(item, nil) {
					return
				}
			}
			if list.Next == nil {
				return
			}
			page.After = *list.Next
		}
	}
}

// All returns every item of a list that takes an api.Search, or just an api.Page.
func All[T any](ctx context.Context, c *Client, operation string, search api.Search) ([]T, error) {
	items := []T{}
	for item, err := range Each[T](ctx, c, operation, func(page api.Page) any { search.Page = page; return search }) {
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, nil
}

// PersonKey returns the key of the person who has this key or, failing that, this name.
// Text that is neither comes back as it is: it may be a new key, or that of someone removed.
func (c *Client) PersonKey(ctx context.Context, text string) (string, error) {
	return c.keyAmong(ctx, text, api.Search{Search: text})
}

// AnyonesKey is PersonKey among those who have left too.
func (c *Client) AnyonesKey(ctx context.Context, text string) (string, error) {
	return c.keyAmong(ctx, text, api.Search{Search: text}, api.Search{Search: text, Left: true})
}

func (c *Client) keyAmong(ctx context.Context, text string, searches ...api.Search) (string, error) {
	if text == "" {
		return "", nil
	}
	var keys []string
	for _, search := range searches {
		people, err := All[api.Person](ctx, c, "people/list", search)
		if failed, ok := errors.AsType[*api.Error](err); ok && failed.Code == api.CodeForbidden {
			return text, nil // an account that can't list people can still give a key
		}
		if err != nil {
			return "", err
		}
		for _, person := range people {
			if person.Person == text {
				return text, nil
			}
			if strings.EqualFold(person.Name, text) {
				keys = append(keys, person.Person)
			}
		}
	}
	switch len(keys) {
	case 0:
		return text, nil
	case 1:
		return keys[0], nil
	}
	return "", fmt.Errorf("%d people are called %q: give the key of one, such as %q or %q", len(keys), text, keys[0], keys[1])
}
