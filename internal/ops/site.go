package ops

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

const (
	opAllDoors = "doors/command"
	// allDoors stands where a command's topic has a reader's id.
	allDoors = "all"
	// maxNamedDoors is how many doors that failed a message names. The result has all.
	maxNamedDoors = 5
)

func siteRows() []Operation {
	return []Operation{
		{Name: opAllDoors, Summary: "Send lockdown, lock or unlock to every door. The result lists the doors, even on a failure.",
			Needs: Doors, MQTT: ControlReaders,
			Handler: Handler{Request: reflect.TypeFor[api.DoorsCommand](), Result: reflect.TypeFor[[]api.DoorOutcome](), start: startAllDoors}},
		{Name: "readers/add", Summary: "Add a reader that is no RedBee, once it has answered, or put it in another's place.",
			Needs: Admin, Edits: true, Waits: true, Handler: Handle(addReader)},
		{Name: "readers/move", Summary: "Confirm that a reader has moved to another serial line.",
			Needs: Admin, MQTT: ControlReaders, Waits: true, Entry: Describe(moveEntry), Handler: Handle(moveReader)},
		{Name: "readers/renumber", Summary: "Give a free id to a reader whose id belongs to another serial line.",
			Needs: Admin, MQTT: ControlReaders, Waits: true, Entry: Describe(renumberEntry), Handler: Handle(renumberReader)},
	}
}

func moveReader(c *Call, request api.ReaderMove) (*api.ReaderState, error) {
	return c.gateway.Move(c.Context, request)
}

func moveEntry(request api.ReaderMove) (int, string) {
	return request.DID, fmt.Sprintf("Confirmed that reader %d has moved to %.200s.", request.DID, request.Port)
}

func renumberReader(c *Call, request api.ReaderRenumbering) (None, error) {
	return None{}, c.gateway.Renumber(c.Context, request)
}

func renumberEntry(request api.ReaderRenumbering) (int, string) {
	return request.To, fmt.Sprintf("Gave the second reader %d, on %.200s, the id %d.", request.DID, request.Port, request.To)
}

func startAllDoors(c *Call, respond func(api.Response)) {
	var request api.DoorsCommand
	err := c.given.decode(&request)
	c.runAtAllDoors(request.Cmd, err, respond)
}

// runAtAllDoors responds once. If there is an error already, that is the response.
func (c *Call) runAtAllDoors(text string, err error, respond func(api.Response)) {
	var command door.Command
	if err == nil {
		command, err = door.ParseForAll(text)
	}
	finish := func(outcomes []api.DoorOutcome, err error) {
		r := c.response(outcomes, nil)
		if r.Cmd = command.String(); err != nil {
			failure := c.response(nil, err)
			r.OK, r.Error, r.Message, r.Field, r.Text = false, failure.Error, failure.Message, failure.Field, failure.Text
		}
		respond(r)
	}
	if err != nil {
		finish([]api.DoorOutcome{}, err)
		return
	}
	command.By = c.Caller.Name
	c.gateway.CommandAll(command, func(outcomes []api.DoorOutcome, err error) {
		c.recordAtAllDoors(command, outcomes)
		if err == nil {
			err = unconfirmed(outcomes)
		}
		finish(outcomes, err)
	})
}

// unconfirmed returns an error unless there are doors, and all have confirmed. Its code is the first failure's.
func unconfirmed(outcomes []api.DoorOutcome) error {
	var code string
	var names []string
	for _, o := range outcomes {
		if !o.OK {
			if names = append(names, o.Name); code == "" {
				code = o.Error
			}
		}
	}
	switch failed := len(names); {
	case len(outcomes) == 0:
		return apierr.NotFound("no reader has a door that this command is for: give a pin the role strike")
	case failed == 0:
		return nil
	case failed > maxNamedDoors:
		names = append(names[:maxNamedDoors], fmt.Sprintf("and %d more", failed-maxNamedDoors))
	}
	if !slices.ContainsFunc(outcomes, func(o api.DoorOutcome) bool { return !o.OK && o.Error != api.CodeForbidden }) {
		return apierr.With(code, "it was refused at %s", strings.Join(names, ", "))
	}
	return apierr.With(code, "not every door has confirmed: check %s", strings.Join(names, ", "))
}
