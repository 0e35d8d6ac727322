package reader

import (
	"errors"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// Result returns a reply as users get it, or nil for a plain ACK.
func Result(command bpan.Command, reply bpan.Reply) any {
	switch command.Op {
	case bpan.OpFirmware:
		return reply.Firmware
	case bpan.OpPing:
		return api.Identity{Firmware: reply.Firmware, Info: reply.Info}
	case bpan.OpID:
		if reply.ID != 0 {
			return int(reply.ID)
		}
	case bpan.OpReadPins:
		levels := map[string]int{}
		for _, p := range reply.Pins {
			levels[strconv.Itoa(p.Pin)] = bit(p.High)
		}
		return levels
	case bpan.OpList:
		tags := make([]api.TagNumber, len(reply.Tags))
		for i, tag := range reply.Tags {
			tags[i] = directory.Number(credential.FromTag(tag))
		}
		return tags
	}
	return nil
}

var refusalCauses = map[bpan.Op]string{
	bpan.OpSaveLast:   ": its list of 48 tags is full, or no tag has been swiped",
	bpan.OpDeleteLast: ": the last tag that was swiped is not on its list",
	bpan.OpStore:      ": its list of 48 tags is full, or has that tag already",
	bpan.OpRemove:     ": that tag is not on its list",
}

// BusError words the failure, if it is one, of a command to a reader that has no Reader.
func BusError(did bpan.ID, err error) error {
	if err == nil {
		return nil
	}
	return (&Reader{did: did}).busError(bpan.Command{}, err)
}

// busError words a failure for users.
func (r *Reader) busError(command bpan.Command, err error) error {
	switch {
	case errors.Is(err, bpan.ErrRefused):
		return apierr.With(api.CodeNack, "reader %d refused%s", r.did, refusalCauses[command.Op])
	case errors.Is(err, bpan.ErrOffline):
		return apierr.With(api.CodeOffline, "the serial link is down; nothing was sent")
	case errors.Is(err, bpan.ErrBusy):
		return apierr.With(api.CodeBusy, "%d commands are waiting for reader %d already; nothing was sent", maxRequests, r.did)
	case errors.Is(err, bpan.ErrExpired), errors.Is(err, bpan.ErrCanceled):
		return apierr.With(api.CodeExpired, "reader %d could not be reached in time, and a pin must not move late; nothing was sent", r.did)
	case errors.Is(err, bpan.ErrTimeout) && errors.Unwrap(err) != nil:
		return apierr.With(api.CodeTimeout, "reader %d: %v", r.did, err)
	}
	return apierr.With(api.CodeTimeout, "reader %d did not answer, so the command may or may not have run: check its power, id and radio", r.did)
}

func (r *Reader) shutdownError() error {
	return apierr.With(api.CodeOffline, "the gateway is letting go of reader %d; nothing was sent", r.did)
}
