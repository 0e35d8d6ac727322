package ops

import (
	"encoding/json"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

const (
	maxCommandPayload = 4096
	maxEcho           = 100
)

var (
	errCommandSize = apierr.Invalid("a command is at most %d bytes", maxCommandPayload)
	errReaderID    = apierr.Invalid("a reader's id is a number from 1 to %d", directory.MaxReaderID)
)

// parseCommand reads the payload of a cmd topic: text, or JSON.
func parseCommand(payload []byte) (id json.RawMessage, command api.Command, err error) {
	if len(payload) > maxCommandPayload {
		return nil, command, errCommandSize
	}
	if payload = trimmed(payload); len(payload) == 0 || payload[0] != '{' {
		return nil, api.Command{Cmd: string(payload)}, nil
	}
	id, given, err := parseRequest(payload)
	if err == nil {
		err = given.decode(&command)
	}
	return id, command, err
}

func startCommand(c *Call, respond func(api.Response)) {
	var command api.Command
	err := c.given.decode(&command)
	c.runCommand(command, err, respond)
}

// runCommand responds once. If there is an error already, that is the response.
func (c *Call) runCommand(given api.Command, err error, respond func(api.Response)) {
	var command door.Command
	switch {
	case err != nil:
	case len(given.Cmd) > maxCommandPayload:
		err = errCommandSize
	case given.DID < 1 || given.DID > directory.MaxReaderID:
		err = errReaderID
	default:
		command, err = gateway.ParseCommand(given)
		err = apierr.AsInvalid(err)
	}
	if command.By = c.Caller.Name; err == nil && !command.WorksDoor() {
		if err = c.Caller.Need(Admin, "the command "+command.Op); err != nil {
			c.recordCommand(opCommand, given.DID, command, err)
		}
	}
	finish := func(text string) func(any, error) {
		return func(result any, err error) {
			r := c.response(result, err)
			r.Cmd = text
			respond(r)
		}
	}
	if err != nil {
		finish(strings.ToValidUTF8(given.Cmd[:min(len(given.Cmd), maxEcho)], ""))(nil, err)
		return
	}
	c.gateway.Command(given.DID, command, func(result any, err error) {
		c.recordCommand(opCommand, given.DID, command, err)
		c.noteOpener(given.DID, command)
		finish(command.String())(result, err)
	})
}

// noteOpener keeps a lock's "ok" from being taken to mean that a garage door is shut.
func (c *Call) noteOpener(did int, command door.Command) {
	if text := command.String(); text != "lock" && text != "lockdown" {
		return
	}
	if c.gateway.Directory().HasRole(did, api.RoleOpener) {
		c.Outcome.Notes = []string{"This door has an opener and no lock, so it stays where it is. If it is open, close it."}
	}
}
