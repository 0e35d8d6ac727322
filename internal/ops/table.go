// Package ops is the table of operations, and who may call which. MQTT, HTTP and the command line
// all go through it.
package ops

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// Table runs operations.
type Table struct {
	// MemberList may be set before the table is used.
	MemberList MemberList

	gateway    *gateway.Gateway
	store      *storage.Store
	settings   []config.Setting
	operations []Operation
}

// MemberList is the fetched list, as far as other operations meet it.
type MemberList interface {
	Listing() *directory.Listing
	GivesByDefault(did int) bool
	Forget(person string)
}

func (t *Table) listing() *directory.Listing {
	if t.MemberList == nil {
		return nil
	}
	return t.MemberList.Listing()
}

// New returns the table, with any more operations that are given.
func New(g *gateway.Gateway, s *storage.Store, settings []config.Setting, more ...Operation) *Table {
	t := &Table{gateway: g, store: s, settings: settings}
	t.Add(slices.Concat(rows(), siteRows(), alarmRows(), more)...)
	return t
}

// Add adds operations before the table is used. It panics at a row that no one could rely on.
func (t *Table) Add(operations ...Operation) {
	for _, o := range operations {
		if taken, _ := t.Find(o.Name); taken != nil || o.Needs == 0 || o.Summary == "" || o.Request == nil {
			panic(fmt.Sprintf("the operation %q needs a name of its own, a role, a summary and a handler", o.Name))
		}
		o.Limit = cmp.Or(o.Limit, maxRequest)
		t.operations = append(t.operations, o)
	}
}

// Operations returns the rows.
func (t *Table) Operations() []Operation { return slices.Clone(t.operations) }

// Find returns the row with a name.
func (t *Table) Find(name string) (*Operation, error) {
	if at := slices.IndexFunc(t.operations, func(o Operation) bool { return o.Name == name }); at >= 0 {
		return &t.operations[at], nil
	}
	var names []string
	for _, o := range t.operations {
		names = append(names, o.Name)
	}
	slices.Sort(names)
	return nil, apierr.NotFound("there is no operation %.50q: there are %s", name, strings.Join(names, ", "))
}

// Call runs an operation, and waits for its outcome.
func (t *Table) Call(ctx context.Context, caller Caller, name string, payload []byte) api.Response {
	c, err := t.admit(caller, name, payload)
	if c.Context = ctx; err != nil {
		return c.response(nil, err)
	}
	if c.operation.start == nil {
		if c.tableAudits() { // the outcome is needed, whether or not anyone still waits for it
			c.Context = context.WithoutCancel(ctx)
		}
		return c.run()
	}
	done := make(chan api.Response, 1)
	c.operation.start(c, func(r api.Response) { done <- r })
	select {
	case r := <-done:
		return r
	case <-ctx.Done():
		return c.response(nil, apierr.With(api.CodeTimeout, "the request ended before the reader answered; the command may still run"))
	}
}

// admit checks a request against its row. The call that it returns can answer even with an error.
func (t *Table) admit(caller Caller, name string, payload []byte) (*Call, error) {
	c := &Call{Table: t, Caller: caller}
	var unknown, forbidden, unreadable error
	limit := maxRequest
	if c.operation, unknown = t.Find(name); unknown == nil {
		if forbidden = caller.Need(c.operation.Needs, "this operation"); forbidden == nil {
			limit = c.operation.Limit
		}
	}
	if len(payload) > limit {
		unreadable = apierr.Invalid("a request to %s is at most %d KiB", name, limit>>10)
	} else {
		c.id, c.given, unreadable = parseRequest(payload)
	}
	if err := cmp.Or(unknown, forbidden, unreadable); err != nil || !c.operation.Edits {
		return c, err
	}
	return c, c.given.take("dry_run", "if_revision", "max_lost").decode(&c.Options)
}

func (c *Call) run() api.Response {
	result, err := c.operation.run(c)
	if c.tableAudits() {
		c.recordOutcome(err)
	}
	return c.response(result, err)
}

func (c *Call) response(result any, err error) api.Response {
	if err != nil {
		r := apierr.Response(err, c.gateway.Directory().DoorName)
		r.ID = c.id
		return r
	}
	r := api.Response{ID: c.id, OK: true, Revision: c.Outcome.Revision, Impact: c.Outcome.Impact, Message: strings.Join(c.Outcome.Notes, " ")}
	if r.Impact != nil && !c.Caller.Has(readsDirectory) {
		r.Impact.Items = []api.ImpactItem{}
	}
	if result != nil && !c.passDirectly(result) {
		r.Result, _ = json.Marshal(result) // the api's types always encode
	}
	if !c.Caller.SeesTags() {
		r.Result = withoutTags(r.Result)
	}
	return r
}
