package reader

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// Record is what outlasts a restart. Its JSON is a part of the database's format.
type Record struct {
	api.ReaderChange
	Place
	Firmware    string                `json:"firmware"`
	Info        string                `json:"info,omitempty"`
	Antenna     *bool                 `json:"antenna,omitempty"`
	Outputs     map[int]bool          `json:"outputs,omitempty"`
	Releases    map[int]releaseRecord `json:"releases,omitempty"`
	Unlock      *unlockRecord         `json:"unlock,omitempty"`
	Session     *sessionRecord        `json:"session,omitempty"`
	Lockdown    bool                  `json:"lockdown,omitempty"`
	ScheduleOff bool                  `json:"schedule_off,omitempty"`
	Held        []string              `json:"held,omitempty"`         // uids
	WereOutputs []int                 `json:"were_outputs,omitempty"` // pins, but for those whose role pulses them
	Silent      bool                  `json:"silent,omitempty"`
}

// HasDoorOf reports whether each pin that another record pulses is wired the same in this one.
func (r Record) HasDoorOf(other Record) bool {
	mine, _ := defaultSettings().changed(r.ReaderChange) // pins that can't be read count as unused
	theirs, _ := defaultSettings().changed(other.ReaderChange)
	for n, p := range theirs.pins {
		if p.pulsed() && (mine.pins[n].role != p.role || mine.pins[n].activeLow != p.activeLow) {
			return false
		}
	}
	return true
}

type releaseRecord struct {
	api.PinChange
	Arm bool `json:"arm,omitempty"`
}

type sessionRecord struct {
	api.TagNumber
	Person     string    `json:"person"`
	PersonName string    `json:"person_name"`
	Pin        int       `json:"pin"`
	Since      time.Time `json:"since"`
}

type unlockRecord struct {
	Since time.Time `json:"since"`
	Until time.Time `json:"until,omitzero"`
}

func (p pinSettings) record() api.PinChange {
	change := api.PinChange{Role: api.Some(p.role), Active: api.Some(p.show().Active)}
	if p.length != 0 {
		change.MS = api.Some(p.show().MS)
	}
	return change
}

// durable is all that a Record is made from. It is cheap to make and to compare.
type durable struct {
	did                   bpan.ID
	place                 Place
	settings              settings
	firmware, info        string
	antenna               tristate
	outputs               [bpan.Pins + 1]tristate
	releases              [bpan.Pins + 1]*release
	wereOutputs           [bpan.Pins + 1]bool
	hold                  *hold
	session               *session
	silent                bool
	lockdown, scheduleOff bool
	heldRevision          int
}

func (r *Reader) durable() durable {
	d := durable{
		did: r.did, place: r.place, settings: r.settings, firmware: r.presence.firmware, info: r.presence.info, antenna: r.presence.wantedAntenna,
		session: r.machine.session, hold: r.door.hold, lockdown: r.door.lockdown, scheduleOff: r.door.window == windowCutShort, heldRevision: r.list.heldRevision,
		silent: r.presence.silent,
	}
	for n, p := range r.pins {
		d.releases[n], d.wereOutputs[n] = p.release, p.wasOutput && !p.pulsed()
		if p.role == api.RoleOutput {
			d.outputs[n] = p.output
		}
	}
	return d
}

// saveChanges emits a Save if the record differs from the last one saved.
func (r *Reader) saveChanges() {
	if d := r.durable(); d != r.saved && r.presence.genuine() && !r.shutdown.gone {
		r.saved = d
		r.do(Save{d.record(r.list.held)})
	}
}

// saveAgain has this step save even an unchanged record. The last Save may have failed, and a caller
// who tries again must hear how the disk does now.
func (r *Reader) saveAgain() { r.saved = durable{} }

// takeStored frees the pins that waited for the disk.
func (r *Reader) takeStored() {
	if r.durable() == r.saved {
		for _, p := range r.pins {
			p.stored()
		}
	}
}

func (d *durable) record(held []bpan.Tag) Record {
	set, pins := d.settings.show(), map[string]api.Opt[api.PinChange]{}
	record := Record{
		ReaderChange: api.ReaderChange{
			DID: int(d.did), Name: api.Some(set.Name), Access: api.Some(set.Access), HeldOpenS: api.Some(set.HeldOpenS),
			ForcedAlarm: api.Some(set.ForcedAlarm), UnlockSchedule: api.Some(set.UnlockSchedule), Pins: api.Some(pins),
			Restricted: api.Some(set.Restricted), StoreDated: api.Some(set.StoreDated), SessionMaxS: api.Some(set.SessionMaxS),
		},
		Place: d.place, Firmware: d.firmware, Info: d.info, Antenna: d.antenna.pointer(), Silent: d.silent,
		Outputs: map[int]bool{}, Releases: map[int]releaseRecord{}, Lockdown: d.lockdown, ScheduleOff: d.scheduleOff,
	}
	for n := 1; n <= bpan.Pins; n++ {
		pins[strconv.Itoa(n)] = api.Some(d.settings.pins[n].record())
		if d.outputs[n] != unknown {
			record.Outputs[n] = d.outputs[n] == yes
		}
		if d.wereOutputs[n] {
			record.WereOutputs = append(record.WereOutputs, n)
		}
		if release := d.releases[n]; release != nil {
			record.Releases[n] = releaseRecord{PinChange: release.settings.record(), Arm: release.arm}
		}
	}
	if s := d.session; s != nil {
		record.Session = &sessionRecord{s.about.TagNumber, s.about.Person, s.about.PersonName, s.pin, s.since.UTC()}
	}
	if d.hold != nil {
		record.Unlock = &unlockRecord{Since: d.hold.since.UTC(), Until: d.hold.until.UTC()}
	}
	for _, tag := range held {
		record.Held = append(record.Held, tag.UID())
	}
	return record
}

// Place returns the serial line that the reader was last on.
func (r *Reader) Place() Place { return r.place }

// Restore returns a reader that an earlier run knew.
func Restore(config Config, record Record) (*Reader, error) {
	if record.DID < 1 || record.DID > bpan.MaxID {
		return nil, fmt.Errorf("no reader has the id %d", record.DID)
	}
	r := New(config, bpan.ID(record.DID))
	var err error
	if r.settings, err = r.settings.changed(record.ReaderChange); err != nil {
		return nil, err
	}
	r.place = record.Place
	r.presence.restore(record)
	r.door.restore(record)
	r.machine.restore(record)
	err = r.list.restore(record)
	for _, p := range r.pins[1:] {
		err = errors.Join(err, p.restore(record))
	}
	if err != nil {
		return nil, err
	}
	r.saved = r.durable()
	return r, nil
}

func (p *presence) restore(record Record) {
	p.phase, p.firmware, p.info, p.vouchedFor, p.silent = offline, record.Firmware, record.Info, true, record.Silent
	if record.Antenna != nil {
		p.wantedAntenna = maybe(*record.Antenna)
	}
}

func (d *door) restore(record Record) {
	d.lockdown, d.contact.atStart = record.Lockdown, true
	if record.ScheduleOff {
		d.window = windowCutShort
	}
	if record.Unlock != nil {
		d.hold = &hold{since: record.Unlock.Since, until: record.Unlock.Until, phase: holdRestored}
	}
}

// restore ends the session: the gateway has not watched the machine meanwhile.
func (m *machine) restore(record Record) {
	if s := record.Session; s != nil {
		m.session = &session{about: api.Event{TagNumber: s.TagNumber, Person: s.Person, PersonName: s.PersonName}, pin: s.Pin, since: s.Since}
		m.restored, m.endCause = true, api.CauseRestart
	}
}

func (l *list) restore(record Record) error {
	for _, uid := range record.Held {
		tag, err := bpan.ParseUID(uid)
		if err != nil {
			return err
		}
		l.held = append(l.held, tag)
	}
	return nil
}

func (p *pin) restore(record Record) (err error) {
	p.mayBeActive = (record.Unlock != nil && p.role == api.RoleStrike) || (record.Session != nil && record.Session.Pin == p.n)
	p.wasOutput = slices.Contains(record.WereOutputs, p.n)
	if high, ok := record.Outputs[p.n]; ok {
		p.output = maybe(high)
	}
	if stored, ok := record.Releases[p.n]; ok {
		p.release = &release{arm: stored.Arm}
		p.release.settings, err = pinSettings{}.changed(api.Some(stored.PinChange))
	}
	return err
}
