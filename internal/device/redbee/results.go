package redbee

import (
	"errors"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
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
		numbers := make([]api.TagNumber, len(reply.Tags))
		for i, tag := range credentials(reply.Tags) {
			numbers[i] = api.TagNumber{Tag: tag.TagText(), UID: tag.UIDText(), Card: tag.CardText(), Credential: tag.String()}
		}
		return numbers
	}
	return nil
}

var errLinkDown = apierr.With(api.CodeOffline, "the serial link is down; nothing was sent")

var refusalCauses = map[bpan.Op]string{
	bpan.OpSaveLast:   ": its list of 48 tags is full, or no tag has been swiped",
	bpan.OpDeleteLast: ": the last tag that was swiped is not on its list",
	bpan.OpStore:      ": its list of 48 tags is full, or has that tag already",
	bpan.OpRemove:     ": that tag is not on its list",
}

// Explain words the bus's error, if there is one, for users.
func Explain(did int, command bpan.Command, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bpan.ErrRefused):
		return apierr.With(api.CodeNack, "%v refused%s", apierr.Reader(did), refusalCauses[command.Op])
	case errors.Is(err, bpan.ErrOffline):
		return errLinkDown
	case errors.Is(err, bpan.ErrBusy):
		return apierr.With(api.CodeBusy, "too many commands are waiting for %v already; nothing was sent", apierr.Reader(did))
	case errors.Is(err, bpan.ErrExpired), errors.Is(err, bpan.ErrCanceled):
		return device.TooLate(did)
	case errors.Is(err, bpan.ErrTimeout) && errors.Unwrap(err) != nil:
		return apierr.With(api.CodeTimeout, "%v: %v", apierr.Reader(did), err)
	}
	return device.NoAnswer(did)
}
