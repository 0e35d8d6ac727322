package redbee

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

var questions = map[bpan.Op]device.Question{bpan.OpFirmware: device.AsksFirmware, bpan.OpPing: device.AsksIdentity, bpan.OpList: device.AsksList}

// Describe says what a door has to know of one of the reader's commands.
func Describe(own bpan.Command) device.Command {
	c := device.Command{Own: own, Asks: questions[own.Op], Clears: own.Op == bpan.OpClear}
	c.Stores = own.Op == bpan.OpStore || own.Op == bpan.OpSaveLast
	if own.Op == bpan.OpStore {
		c.Tag = credential.FromTag(own.Tag)
	}
	for _, given := range own.Pins {
		c.Sets = c.Sets.With(given.Pin, own.Op == bpan.OpSetPins)
		c.High = c.High.With(given.Pin, own.Op == bpan.OpSetPins && given.High)
		c.Arms = c.Arms.With(given.Pin, own.Op == bpan.OpAutopulse)
		c.Reads = c.Reads.With(given.Pin, own.Op == bpan.OpReadPins)
	}
	return c
}

// Harm says how a command would cut a reader off, or is empty. taken is asked about a new id.
func Harm(c bpan.Command, did int, mode bpan.Mode, taken func(int) bool) string {
	switch {
	case c.Op == bpan.OpFactoryReset:
		return "would wipe its list, id, mode and baud rate"
	case c.Op == bpan.OpID && c.Value != 0 && c.Value != did && taken(c.Value):
		return "would give it an id that is taken"
	case mode == bpan.ModeDirect:
	case c.Op == bpan.OpBaud:
		return "would cut it off until its XBee is set to the same rate by hand"
	case c.Op == bpan.OpBPAN && c.Value == 0:
		return "would take it off the network"
	}
	return ""
}

// Run sends a command that Describe has made.
func (r *Reader) Run(command device.Command, by string, expires time.Duration) {
	r.by = by
	r.send(slotUser, command.Own.(bpan.Command), bpan.Normal, expires)
}

// Cancel withdraws the running command.
func (r *Reader) Cancel() { r.cancel(slotUser) }

// finishCommand reports the end first, so that the door knows whose command has moved a pin.
func (r *Reader) finishCommand(command bpan.Command, done bpan.Done) {
	end := device.Done{Reached: reached(done), Err: Explain(r.want.DID, command, done.Err)}
	if done.Err == nil {
		done.Reply.Info = cmp.Or(done.Reply.Info, r.presence.info) // in direct mode, only a boot prompt has it
		end.Result = Result(command, done.Reply)
		end.Unread = r.want.List.Kept && (command.Op == bpan.OpSaveLast || command.Op == bpan.OpDeleteLast)
	}
	r.Report(end)
	if !end.Reached {
		return
	}
	if command.Op == bpan.OpAntenna {
		r.Report(device.Blind{})
	}
	r.followPinCommand(command, done)
	r.followList(command, done)
	if done.Err == nil {
		r.followSuccess(command, done.Reply)
	}
}

func (r *Reader) followSuccess(command bpan.Command, reply bpan.Reply) {
	p := &r.presence
	switch command.Op {
	case bpan.OpFirmware, bpan.OpPing:
		r.identify(reply.Identity)
	case bpan.OpAntenna:
		p.antenna = device.Known(command.Value == 1)
		p.wantedAntenna = p.antenna
	case bpan.OpRestart:
		r.restarted(device.Restarted{By: r.by})
		p.boots = device.Tally{}
	case bpan.OpFactoryReset:
		r.setWereOutputs(0)
		r.goOffline()
		p.checkAt = r.now
	case bpan.OpID:
		if command.Value != 0 && command.Value != r.want.DID {
			r.Report(device.Renumbered{To: command.Value, By: r.by})
		}
	}
}
