package door

import (
	"cmp"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

// View is all that State and Problems depend on. It is cheap to make and to compare.
type View struct {
	did      int
	settings settings.Reader
	opens    string // the name of that door
	present  api.Presence

	// Of the reader.
	memory           device.Memory
	online, silent   bool
	unanswered       bool
	encrypted        bool
	shared           bool
	antenna          device.Tristate
	quality          int
	fault            device.Fault
	levels           [device.Pins + 1]device.Tristate
	pinFaults        [device.Pins + 1]device.Fault
	chatters, stuck  device.PinSet
	count            int // of its list, or -1
	inSync           bool
	wanted, unplaced int
	named            string
	people, offline  int
	shutOut, revoked int

	// Of its door or machine.
	locked, open                   device.Tristate
	lockdown, lockdownConfirmed    bool
	held, commanded                bool
	mayBeActive                    bool
	window                         windowPhase
	windowEnd, lockAt, heldUntil   time.Time
	zone                           *time.Location
	forced, heldOpen, relockFailed bool
	session                        *session
	machineOn                      device.Tristate
}

// View returns the reader as users see it.
func (d *Door) View() View {
	s, l, plan := d.state, &d.lock, &d.list.plan
	v := View{
		did: d.did, settings: d.settings, memory: s.Memory, online: s.Online, silent: d.health.silent, encrypted: s.Encrypted,
		shared: s.Shared, quality: s.Quality, fault: s.Fault, count: -1, inSync: d.inSync(),
		wanted: len(plan.tags), unplaced: plan.unplaced, named: plan.named, people: plan.people, offline: plan.offline, shutOut: plan.shutOut,
		revoked: len(plan.revoked),

		lockdown: l.lockdown, lockdownConfirmed: d.lockdownConfirmed(), held: l.holding(), commanded: l.commanded(),
		mayBeActive: d.mainPin().mayBeActive, window: l.window, windowEnd: l.ends.window, lockAt: l.ends.lock, zone: d.now.Wall.Location(),
		forced: d.contact.forced, heldOpen: d.contact.held == heldAlarmed, relockFailed: l.relockFailed,
		session: d.machine.session, machineOn: d.machineOn(),
	}
	if to := d.settings.Opens; to != 0 {
		v.opens = d.dir.DoorName(to)
	}
	if resting := d.swipes.resting; len(resting) > 0 {
		v.present = resting[len(resting)-1].shown
	}
	if s.List.Count != nil {
		v.count = *s.List.Count
	}
	if l.hold != nil {
		v.heldUntil = l.hold.until
	}
	for _, p := range d.pins[1:] {
		v.chatters, v.pinFaults[p.n] = v.chatters.With(p.n, p.input.bounce.chatter.Over()), s.Pins[p.n].Fault
		v.stuck = v.stuck.With(p.n, p.input.stuck)
	}
	if !s.Online {
		return v
	}
	v.antenna, v.open, v.unanswered = s.Antenna, d.contact.open, d.health.unanswered
	for _, p := range d.pins[1:] {
		v.levels[p.n] = d.shownLevel(p)
		if active := d.level(p); p.Role == api.RoleStrike && active != device.Unknown {
			v.locked = device.Known(active == device.No)
		}
	}
	return v
}

// Unheard returns the view of a reader of which nothing is known.
func Unheard(did int) View {
	return View{did: did, settings: settings.Default(), count: -1, quality: -1}
}

// With returns the view as other settings would leave it, at first.
func (v View) With(next settings.Reader) View {
	v.settings = next
	return v
}

// Can returns what the reader can do.
func (v *View) Can() device.Can { return v.memory.Can }

// State returns the view as it is published, but for a RedBee's port.
func (v *View) State() *api.ReaderState {
	s := &v.settings
	state := &api.ReaderState{
		DID: v.did, Name: s.ShownName(v.did), Online: v.online, Firmware: unless(v.memory.Firmware, ""), Info: unless(v.memory.Info, ""),
		RF: v.antenna.Pointer(), Pins: make(map[string]*int, device.Pins), TagCount: unless(v.count, -1), LinkQuality: unless(v.quality, -1),
		Settings: s.Show(), Summary: v.summary(), Present: unless(v.present, api.Presence{}),
		Kind: cmp.Or(s.Address.Kind, api.KindRedBee), Port: s.Address.Port, Address: unless(s.Address.Unit, 0), Encrypted: v.encrypted,
		Unanswered: v.unanswered,
	}
	if can := v.memory.Can; can != (device.Can{}) {
		state.Can = &api.Abilities{
			Outputs: can.Outputs.List(), Inputs: can.Inputs.List(), Stored: can.Stored, Machine: can.Machine, Bits: can.Swipes == credential.Bits,
		}
	}
	for n := 1; n <= device.Pins; n++ {
		var level *int
		if v.levels[n] != device.Unknown {
			level = new(bit(v.levels[n] == device.Yes))
		}
		state.Pins[strconv.Itoa(n)] = level
	}
	if s.IsMachine() {
		state.Machine = v.machineState()
	}
	if s.HasDoor() || (v.lockdown && !s.IsMachine()) {
		state.Door = v.doorState()
	}
	if s.Access == api.AccessGateway && s.Opens == 0 {
		state.Sync = &api.SyncState{
			Stored: state.TagCount, Wanted: v.wanted, InSync: v.inSync, People: v.people, OfflinePeople: v.offline, Warning: v.listWarning(),
		}
	}
	return state
}

func (v *View) doorState() *api.DoorState {
	door := &api.DoorState{
		Locked: v.locked.Pointer(), Open: v.open.Pointer(), Lockdown: v.lockdown, Held: v.held, Alarms: v.doorAlarms(),
		LockdownConfirmed: v.lockdownConfirmed, SchedulePaused: v.window == windowCutShort,
	}
	if !v.lockAt.IsZero() {
		door.HeldUntil = &api.Time{Time: v.lockAt}
	}
	return door
}

func (v *View) machineState() *api.MachineState {
	state := &api.MachineState{On: v.machineOn.Pointer(), OutOfService: v.lockdown, Alarms: v.doorAlarms()}
	if s := v.session; s != nil {
		state.Person, state.PersonName = &s.about.Person, &s.about.PersonName
		state.Since, state.Until = &api.Time{Time: s.since}, &api.Time{Time: s.since.Add(v.settings.SessionLength())}
	}
	return state
}

func (v *View) doorAlarms() []string {
	alarms := []string{}
	for _, alarm := range []struct {
		kind  string
		holds bool
	}{{api.AlarmForced, v.forced}, {api.AlarmHeldOpen, v.heldOpen}, {api.AlarmRelockFailed, v.relockFailed}, {api.AlarmTamper, v.memory.Tampered}} {
		if alarm.holds {
			alarms = append(alarms, alarm.kind)
		}
	}
	return alarms
}

// ActiveAlarms returns the kinds of alarm whose cause still holds.
func (v *View) ActiveAlarms() []string {
	if v.shared {
		return append(v.doorAlarms(), api.AlarmDuplicateID)
	}
	return v.doorAlarms()
}

// SilentDoor reports whether the reader works a door or a machine, and has stopped answering.
func (v *View) SilentDoor() bool {
	return v.silent && (v.settings.HasDoor() || v.settings.IsMachine() || v.settings.Opens != 0)
}

func unless[T comparable](value, missing T) *T {
	if value == missing {
		return nil
	}
	return &value
}
