package ops

import (
	"context"
	"reflect"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// Limits of a request, in bytes.
const (
	maxRequest = 64 << 10
	maxImport  = 86<<20 + maxRequest // the largest file in base64, and the fields around it
)

// Control is a value of MQTT_CONTROL. Each allows what those before it do.
type Control int

// The values. An operation that names none is never open to MQTT.
const (
	ControlNone Control = iota
	ControlReaders
	ControlAll
)

var controlNames = []string{"none", "readers", "all"}

func (c Control) String() string { return controlNames[c] }

// Operation is a row of the table. Permissions, limits, the OpenAPI file and the reference all come from it.
type Operation struct {
	Name    string
	Summary string
	Needs   Roles   // any one of them
	MQTT    Control // the least MQTT_CONTROL that opens it to MQTT
	Limit   int     // of the request, in bytes; 0 for the usual
	// Waits says that it can take long, and so must not hold up the requests behind it.
	Waits bool
	// Edits says that the request may have the fields of api.EditOptions.
	Edits bool
	// Requires names the fields that it needs, though their type has them as optional for other operations.
	Requires []string
	Audit    Audit
	// Entry words the entry that the table writes. With it, even an edit gets one beside its own.
	Entry Entry
	Handler
}

// Handler is what an operation does, with its types.
type Handler struct {
	Request, Result reflect.Type // Result is nil if there is none
	TrainerResult   reflect.Type // what a trainer gets in its place, if that differs
	run             func(*Call) (any, error)
	// start is for commands, in place of run. It doesn't wait, so commands start in their order.
	start func(*Call, func(api.Response))
}

// None is the request or result of an operation that has none.
type None struct{}

// Handle returns a handler whose request is decoded strictly.
func Handle[Request, Result any](run func(*Call, Request) (Result, error)) Handler {
	h := Handler{Request: reflect.TypeFor[Request](), Result: reflect.TypeFor[Result]()}
	if h.Result == reflect.TypeFor[None]() {
		h.Result = nil
	}
	h.run = func(c *Call) (any, error) {
		var request Request
		if err := c.given.decode(&request); err != nil {
			return nil, err
		}
		result, err := run(c, request)
		if h.Result == nil {
			return nil, err
		}
		return result, err
	}
	return h
}

// Call is one run of an operation.
type Call struct {
	Context context.Context
	Caller  Caller
	// Options are the request's, if the operation edits.
	Options api.EditOptions
	// Outcome goes into the response, beside the result.
	Outcome directory.Outcome

	*Table
	operation *Operation
	id        []byte
	given     fields
}

// Edit changes the directory in the caller's name.
func (c *Call) Edit(change func(*directory.Edit) error) error {
	return c.edit(directory.Options{EditOptions: c.Options}, change)
}

func (c *Call) edit(options directory.Options, change func(*directory.Edit) error) (err error) {
	options.Permit, options.Listing = c.permitEdit, c.listing()
	c.Outcome, err = c.gateway.Apply(c.Context, c.editor(), options, change)
	return err
}

func (c *Call) editor() directory.Caller {
	return directory.Caller{By: c.Caller.Name, Operation: c.operation.Name}
}

func (c *Call) permitEdit(e *directory.Edit) error {
	if e.ChangesUnlocking() {
		return c.Caller.Need(Doors, "changing a schedule that holds a door unlocked")
	}
	return nil
}

// Directory returns the snapshot that is in force, and gives the response its revision.
func (c *Call) Directory() *directory.Snapshot {
	current := c.gateway.Directory()
	c.Outcome.Revision = current.Revision()
	return current
}
