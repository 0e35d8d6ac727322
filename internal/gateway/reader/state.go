package reader

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// View is all that State and Problems depend on. It is cheap to make and to compare.
type View struct {
	did            bpan.ID
	settings       settings
	online, silent bool
	firmware, info string
	antenna        tristate
	levels         [bpan.Pins + 1]tristate
	count, quality int // -1 if unknown

	locked, open                   tristate
	lockdown, held                 bool
	lockdownConfirmed, commanded   bool
	mayBeActive                    bool
	window                         windowPhase
	windowEnd, lockAt              time.Time
	zone                           *time.Location
	heldUntil                      time.Time
	forced, heldOpen, relockFailed bool
	duplicate, brownsOut           bool
	chatters, misreads             [bpan.Pins + 1]bool

	machine machineView

	wanted, unplaced int
	people, offline  int
	shutOut          int
	named            string
	inSync           bool
}

// View returns the reader as users see it.
func (r *Reader) View() View {
	p, d := &r.presence, &r.door
	v := View{
		did: r.did, settings: r.settings, online: p.online(), firmware: p.firmware, info: p.info, count: -1, quality: p.quality(),
		lockdown: d.lockdown, held: d.holding(), duplicate: p.duplicate(), brownsOut: p.boots.over,
		forced: d.contact.forced, heldOpen: d.contact.held == heldAlarmed, relockFailed: d.relockFailed,
		wanted: len(r.list.plan.Tags), unplaced: r.list.plan.Unplaced, named: strings.Join(r.list.plan.Named, ", "), inSync: r.list.inSync(),
	}
	v.machine, v.people, v.offline, v.shutOut = r.machineView(), r.list.plan.people, r.list.plan.offline, r.list.plan.shutOut
	v.silent = p.silent
	if r.list.count != nil {
		v.count = *r.list.count
	}
	if d.hold != nil {
		v.heldUntil = d.hold.until
	}
	v.lockdownConfirmed, v.commanded, v.mayBeActive = r.lockdownConfirmed(), d.commanded(), r.mainPin().mayBeActive
	v.window, v.windowEnd, v.lockAt, v.zone = d.window, d.ends.window, d.ends.lock, r.now.Wall.Location()
	for n, pin := range r.pins {
		v.chatters[n], v.misreads[n] = pin.input.chatter.over, pin.misreads()
	}
	if !p.online() {
		return v
	}
	v.antenna, v.open = p.antenna, d.contact.open
	for n := range r.pins {
		v.levels[n] = r.pins[n].trustedLevel()
	}
	if n := r.settings.pinWith(api.RoleStrike); n != 0 && v.levels[n] != unknown {
		v.locked = maybe(!r.settings.pins[n].isActive(v.levels[n] == yes))
	}
	return v
}

// State returns the view as it is published.
func (v View) State() *api.ReaderState {
	state := &api.ReaderState{
		DID: int(v.did), Name: v.settings.shownName(v.did), Online: v.online, Firmware: unless(v.firmware, ""), Info: unless(v.info, ""),
		RF: v.antenna.pointer(), Pins: map[string]*int{}, TagCount: unless(v.count, -1), LinkQuality: unless(v.quality, -1),
		Settings: v.settings.show(), Summary: v.summary(),
	}
	for n := 1; n <= bpan.Pins; n++ {
		state.Pins[strconv.Itoa(n)] = unless([]int{unknown: -1, no: 0, yes: 1}[v.levels[n]], -1)
	}
	if v.isMachine() {
		state.Machine = v.machineState()
	}
	if (v.lockdown && !v.isMachine()) || v.settings.pinWith(api.RoleStrike, api.RoleOpener, api.RoleContact) != 0 {
		state.Door = v.door()
	}
	if v.settings.access == api.AccessGateway {
		state.Sync = &api.SyncState{Stored: state.TagCount, Wanted: v.wanted, InSync: v.inSync, People: v.people, OfflinePeople: v.offline}
	}
	return state
}

func (v View) isMachine() bool { return v.settings.pinWith(api.RoleMachine) != 0 }

func (v View) door() *api.DoorState {
	door := &api.DoorState{Locked: v.locked.pointer(), Open: v.open.pointer(), Lockdown: v.lockdown, Held: v.held, Alarms: []string{}}
	door.LockdownConfirmed, door.SchedulePaused = v.lockdownConfirmed, v.window == windowCutShort
	if !v.lockAt.IsZero() {
		door.HeldUntil = &api.Time{Time: v.lockAt}
	}
	if v.forced {
		door.Alarms = append(door.Alarms, api.AlarmForced)
	}
	if v.heldOpen {
		door.Alarms = append(door.Alarms, api.AlarmHeldOpen)
	}
	if v.relockFailed {
		door.Alarms = append(door.Alarms, api.AlarmRelockFailed)
	}
	return door
}

var chatterRisks = map[string]string{
	api.RoleContact: " Meanwhile the door may be shown as open when it is shut.",
	api.RoleExit:    " It may have unlocked the door, and a press counts only after 3 s without a change.",
}

// Problems returns what the user has to see to.
func (v View) Problems() (problems []api.Problem) {
	if v.duplicate {
		problems = append(problems, api.Problem{Code: api.ProblemDuplicateID, DID: int(v.did),
			Text: fmt.Sprintf("Two readers have the id %d, so the gateway moves neither's pins and leaves their lists alone. "+
				"Turn one off, give the other a new id with \"did N\", then scan.", v.did)})
	}
	if v.relockFailed && v.isMachine() {
		problems = append(problems, api.Problem{Code: api.ProblemRelockFailed, DID: int(v.did),
			Text: fmt.Sprintf("%s may still be on: its reader has not confirmed the switch-off. "+
				"The gateway keeps trying; check the machine, and the reader's power and radio.", v.settings.shownName(v.did))})
	} else if v.relockFailed {
		problems = append(problems, api.Problem{Code: api.ProblemRelockFailed, DID: int(v.did),
			Text: fmt.Sprintf("%s may be unlocked: its reader has not confirmed the relock. "+
				"The gateway keeps trying; check the door, and the reader's power and radio.", v.settings.shownName(v.did))})
	}
	if v.brownsOut {
		problems = append(problems, api.Problem{Code: api.ProblemRestarting, DID: int(v.did),
			Text: fmt.Sprintf("%s keeps restarting: check its power supply and wiring. "+
				"Until it stays up, the gateway doesn't set it up again, and its stored tags may open only while the gateway runs.", v.settings.shownName(v.did))})
	}
	for n := 1; n <= bpan.Pins; n++ {
		if v.chatters[n] {
			problems = append(problems, api.Problem{Code: api.ProblemPinChatters, DID: int(v.did), Pin: n,
				Text: fmt.Sprintf("Pin %d of %s chatters: check its switch and wiring.%s",
					n, v.settings.shownName(v.did), chatterRisks[v.settings.pins[n].role])})
		}
		if v.misreads[n] {
			problems = append(problems, api.Problem{Code: api.ProblemPinMisreads, DID: int(v.did), Pin: n,
				Text: fmt.Sprintf("Pin %d of %s was an output, so it reads wrongly and is ignored until the reader restarts: "+
					"run \"redbee cmd %d rst\".", n, v.settings.shownName(v.did), v.did)})
		}
	}
	if v.shutOut > 0 {
		problems = append(problems, api.Problem{Code: api.ProblemShutOutStored, DID: int(v.did),
			Text: fmt.Sprintf("%s decides alone, and still opens for tags that are blocked, or whose person is shut out (%d). "+
				"Remove them from its stored tags, or let the gateway decide for it.", v.settings.shownName(v.did), v.shutOut)})
	}
	if v.unplaced > 0 {
		problems = append(problems, api.Problem{Code: api.ProblemPriorityUnstored, DID: int(v.did),
			Text: fmt.Sprintf("Priority tags without a place on %s open it only while the gateway runs (%d): %s.",
				v.settings.shownName(v.did), v.unplaced, v.named)})
	}
	return problems
}

func unless[T comparable](value, missing T) *T {
	if value == missing {
		return nil
	}
	return &value
}
