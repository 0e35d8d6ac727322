package ops

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/paging"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func listAudit(c *Call, request api.AuditQuery) (api.List[api.AuditEntry], error) {
	list := api.List[api.AuditEntry]{Items: []api.AuditEntry{}}
	query, err := parseAuditQuery(request)
	if err != nil {
		return list, err
	}
	c.gateway.Journal.Flush(c.Context)
	page, err := c.store.SearchAudit(c.Context, query)
	list.Items = make([]api.AuditEntry, len(page.Entries))
	for i, entry := range page.Entries {
		err = cmp.Or(err, json.Unmarshal(entry, &list.Items[i]))
	}
	if err != nil {
		return list, apierr.With(api.CodeStorage, "%v", err)
	}
	if list.Total, list.TotalCapped = page.Total, page.Capped; page.Next != 0 {
		list.Next = new(strconv.FormatInt(page.Next, 10))
	}
	return list, nil
}

func parseAuditQuery(request api.AuditQuery) (storage.AuditQuery, error) {
	query := storage.AuditQuery{By: request.By, Person: request.Person, DID: request.DID}
	if request.DID < 0 || request.DID > directory.MaxReaderID {
		return query, errReaderID
	}
	var errs [4]error
	var before uint64
	query.Limit, errs[0] = paging.Limit(request.Page)
	before, errs[1] = paging.Number(request.Page)
	query.Since, errs[2] = parseTime("since", request.Since, 0)
	query.Until, errs[3] = parseTime("until", request.Until, dayMinutes)
	query.Before = int64(before)
	return query, cmp.Or(errs[:]...)
}

// Record adds an entry to the audit, for something that is no edit. It doesn't wait for the disk.
// The summary must name no person and no tag's number.
func (t *Table) Record(by, operation string, did int, summary string) {
	t.gateway.Audit.Record(api.AuditEntry{
		Time: api.Time{Time: t.gateway.Now().Moment().Time}, By: by, Operation: operation, Summary: summary, DID: did,
	})
}

// commandOutcomes put a command's errors in words. An error's own message could hold a tag's number.
var commandOutcomes = map[string]string{
	api.CodeForbidden:  "It was not allowed.",
	api.CodeNeedsForce: "It was not sent, since it needs force.",
	api.CodeInvalid:    "The gateway refused it.",
	api.CodeNack:       "The reader refused it.",
	api.CodeStorage:    "It was done, but could not be saved.",
}

// recordCommand adds a command to the audit, once its outcome is known. One that only asks for a state is left out.
func (c *Call) recordCommand(operation string, did int, command door.Command, err error) {
	text := command.String()
	switch own, _ := gateway.RedBeeCommand(command); own.Op {
	case bpan.OpFirmware, bpan.OpPing, bpan.OpReadPins:
		return
	case bpan.OpID:
		if own.Value == 0 {
			return
		}
	case bpan.OpStore, bpan.OpRemove:
		text = command.Op + " (a tag)"
	}
	outcome := "It was done."
	if err != nil {
		code := apierr.Code(err)
		// A lock that times out is still tried, so this claims no more than is known.
		outcome = cmp.Or(commandOutcomes[code], "It was not confirmed ("+code+").")
	}
	if command.Force {
		text += ", with force"
	}
	c.Record(c.Caller.Name, operation, did, fmt.Sprintf("Command to %s: %s. %s", c.gateway.Directory().DoorName(did), text, outcome))
}

// recordAtAllDoors adds an entry for each door, so that each door's own audit is whole.
func (c *Call) recordAtAllDoors(command door.Command, outcomes []api.DoorOutcome) {
	for _, o := range outcomes {
		var err error
		if !o.OK {
			err = &api.Error{Code: o.Error}
		}
		c.recordCommand(opAllDoors, o.DID, command, err)
	}
}
