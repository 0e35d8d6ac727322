// Package ops is the table of operations, and who may call which. MQTT, HTTP and the command line
// all go through it.
package ops

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const opCommand = "readers/command"

// Table runs operations.
type Table struct {
	gateway    *gateway.Gateway
	store      *storage.Store
	settings   []config.Setting
	operations map[string]Operation
	enrolling  sync.Map // the ids of the readers at which an enrolment waits
}

// Operation is a row of the table.
type Operation struct {
	run func(context.Context, fields) (any, error)
	// waits says that it can take long, and so must not hold up the requests behind it.
	waits bool
}

// Typed returns an operation whose request is decoded strictly.
func Typed[Request, Result any](run func(context.Context, Request) (Result, error)) Operation {
	return Operation{run: func(ctx context.Context, given fields) (any, error) {
		var request Request
		if err := given.decode(&request); err != nil {
			return nil, err
		}
		return run(ctx, request)
	}}
}

func waiting(operation Operation) Operation {
	operation.waits = true
	return operation
}

// New returns the table, with any more operations that are given.
func New(g *gateway.Gateway, s *storage.Store, settings []config.Setting, more map[string]Operation) *Table {
	t := &Table{gateway: g, store: s, settings: settings}
	t.operations = map[string]Operation{
		"status":   Typed(t.status),
		"settings": Typed(t.listSettings),

		"scan":           waiting(Typed(t.scan)),
		"readers/list":   Typed(t.listReaders),
		"readers/set":    Typed(g.Configure),
		"readers/forget": waiting(Typed(t.forget)),
		opCommand:        {}, // it doesn't wait, so that commands keep their order: see startCommand

		"people/add":    edit(g, (*directory.Edit).AddPerson),
		"people/set":    edit(g, (*directory.Edit).SetPerson),
		"people/remove": removal(g, removePerson),
		"people/list":   search(g, (*directory.Snapshot).People),

		"tags/add":    edit(g, (*directory.Edit).AddTag),
		"tags/set":    edit(g, (*directory.Edit).SetTag),
		"tags/remove": removal(g, (*directory.Edit).RemoveTag),
		"tags/list":   search(g, (*directory.Snapshot).Tags),
		"tags/enroll": waiting(Typed(t.enrol)),
		"tags/import": Typed(t.importTags),
		"tags/export": Typed(t.exportTags),

		"groups/add":    edit(g, (*directory.Edit).AddGroup),
		"groups/set":    edit(g, (*directory.Edit).SetGroup),
		"groups/remove": removal(g, removeGroup),
		"groups/list":   search(g, (*directory.Snapshot).Groups),

		"schedules/add":    edit(g, (*directory.Edit).AddSchedule),
		"schedules/set":    edit(g, (*directory.Edit).SetSchedule),
		"schedules/remove": removal(g, t.removeSchedule),
		"schedules/list":   search(g, (*directory.Snapshot).Schedules),

		"sync/list":   Typed(t.listDiffs),
		"sync/accept": removal(g, accept),

		"history":        waiting(Typed(t.history)),
		"history/counts": waiting(Typed(t.swipeCounts)),
	}
	maps.Copy(t.operations, more)
	return t
}

// Call runs an operation for a caller who may do anything, and waits for its outcome.
func (t *Table) Call(ctx context.Context, name string, payload []byte) api.Response {
	id, given, err := parseRequest(payload)
	operation, lookupErr := t.lookUp(name)
	switch {
	case lookupErr != nil:
		return response(id, nil, lookupErr)
	case err != nil:
		return response(id, nil, err)
	case name != opCommand:
		result, err := operation.run(ctx, given)
		return response(id, result, err)
	}
	done := make(chan api.Response, 1)
	t.startCommand(id, given, func(r api.Response) { done <- r })
	select {
	case r := <-done:
		return r
	case <-ctx.Done():
		return response(id, nil, apierr.With(api.CodeTimeout, "the request ended before the reader answered; the command may still run"))
	}
}

func (t *Table) lookUp(name string) (Operation, error) {
	operation, ok := t.operations[name]
	if !ok {
		return operation, apierr.NotFound("there is no operation %.50q: there are %s", name, strings.Join(slices.Sorted(maps.Keys(t.operations)), ", "))
	}
	return operation, nil
}

func response(id json.RawMessage, result any, err error) api.Response {
	if err != nil {
		return api.Response{ID: id, Error: apierr.Code(err), Message: err.Error()}
	}
	r := api.Response{ID: id, OK: true}
	if result != nil {
		r.Result, _ = json.Marshal(result) // the api's types always encode
	}
	return r
}
