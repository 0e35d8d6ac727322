package door

import (
	"fmt"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
)

var chatterRisks = map[string]string{
	api.RoleContact: " Meanwhile the door may be shown as open when it is shut.",
	api.RoleExit:    " It may have unlocked the door, and a press counts only after 3 s without a change.",
}

// Problems returns what the user has to see to.
func (v *View) Problems() (problems []api.Problem) {
	name := v.settings.ShownName(v.did)
	add := func(code string, pin int, format string, args ...any) {
		problems = append(problems, api.Problem{Code: code, DID: v.did, Pin: pin, Text: fmt.Sprintf(format, args...)})
	}
	if v.shared {
		add(api.ProblemDuplicateID, 0, "Two readers have the id %d, so the gateway moves neither's pins and leaves their lists alone. "+
			`Turn one off, give the other a new id with "did N", then scan.`, v.did)
	}
	switch {
	case v.relockFailed && v.settings.IsMachine():
		add(api.ProblemRelockFailed, 0, "%s may still be on: its reader has not confirmed the switch-off. "+
			"The gateway keeps trying; check the machine, and the reader's power and link.", name)
	case v.relockFailed:
		add(api.ProblemRelockFailed, 0, "%s may be unlocked: its reader has not confirmed the relock. "+
			"The gateway keeps trying; check the door, and the reader's power and link.", name)
	}
	if v.memory.Tampered {
		add(api.ProblemTampered, 0, "%s says that it has been opened, or taken off its wall.", name)
	}
	if v.fault.Code != "" {
		add(v.fault.Code, 0, "%s", v.fault.Text)
	}
	if v.antenna == device.No {
		add(api.ProblemAntennaOff, 0, `The antenna of %s is off, so it reads no tag. To turn it on, run "redbee cmd %d rfp 1".`, name, v.did)
	}
	for n := 1; n <= device.Pins; n++ {
		if v.chatters.Has(n) {
			add(api.ProblemPinChatters, n, "Pin %d of %s chatters: check its switch and wiring.%s", n, name, chatterRisks[v.settings.Pins[n].Role])
		}
		if v.stuck.Has(n) {
			add(api.ProblemExitStuck, n, "The exit button of %s has been pressed for over a minute, so it opens nothing: check pin %d and its wiring.", name, n)
		}
		if fault := v.pinFaults[n]; fault.Code != "" {
			add(fault.Code, n, "%s", fault.Text)
		}
	}
	if v.shutOut > 0 {
		add(api.ProblemShutOutStored, 0, "%s decides alone, and still opens for tags that are blocked, or whose person is shut out (%d). "+
			"Remove them from its stored tags, or let the gateway decide for it.", name, v.shutOut)
	}
	if v.unplaced > 0 {
		add(api.ProblemPriorityUnstored, 0, "Priority tags without a place on %s open it only while the gateway runs (%d): %s.", name, v.unplaced, v.named)
	}
	return problems
}
