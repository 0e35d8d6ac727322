package ops

import (
	"context"
	"reflect"
)

type directKey struct{}

// Direct has the calls made with a context put their result into *result, and leave the response's
// empty, wherever the types are the same and nothing must be hidden. That spares a long list its JSON.
func Direct[Result any](ctx context.Context, result *Result) context.Context {
	return context.WithValue(ctx, directKey{}, result)
}

// passDirectly reports whether it has handed a result over as Direct asks.
func (c *Call) passDirectly(result any) bool {
	if c.Context == nil || !c.Caller.SeesTags() {
		return false
	}
	to := c.Context.Value(directKey{})
	if to == nil || reflect.TypeOf(to).Elem() != reflect.TypeOf(result) {
		return false
	}
	reflect.ValueOf(to).Elem().Set(reflect.ValueOf(result))
	return true
}
