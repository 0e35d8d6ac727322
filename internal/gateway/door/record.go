package door

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

// Record is what a reader is doing, and has to outlast a restart. It has no settings: those are the
// directory's. Its JSON is a part of the database's format.
type Record struct {
	DID int `json:"did"`
	Place
	// Device names the added reader that the rest is true of.
	Device string `json:"device,omitempty"`
	// Pins is the wiring that the pins were last driven by, so that a start can make safe what has changed since.
	Pins map[int]api.PinChange `json:"pins,omitempty"`

	Outputs     map[int]bool          `json:"outputs,omitempty"`
	Releases    map[int]releaseRecord `json:"releases,omitempty"`
	Unlock      *unlockRecord         `json:"unlock,omitempty"`
	Session     *sessionRecord        `json:"session,omitempty"`
	Lockdown    bool                  `json:"lockdown,omitempty"`
	ScheduleOff bool                  `json:"schedule_off,omitempty"`
	Silent      bool                  `json:"silent,omitempty"`

	// These are the device's memory.
	Firmware    string     `json:"firmware"`
	Info        string     `json:"info,omitempty"`
	Can         device.Can `json:"can,omitzero"`
	Antenna     *bool      `json:"antenna,omitempty"`
	WereOutputs []int      `json:"were_outputs,omitempty"`
	Tampered    bool       `json:"tampered,omitempty"`
	Held        heldTags   `json:"held,omitempty"`
}

// heldTags are stored as uids, or as credentials if they are of other kinds.
type heldTags []credential.Credential

// MarshalJSON implements json.Marshaler.
func (h heldTags) MarshalJSON() ([]byte, error) {
	texts := make([]string, len(h))
	for i, tag := range h {
		if texts[i] = tag.UIDText(); texts[i] == "" {
			texts[i] = tag.String()
		}
	}
	return json.Marshal(texts)
}

// UnmarshalJSON implements json.Unmarshaler.
func (h *heldTags) UnmarshalJSON(data []byte) error {
	var texts []string
	err := json.Unmarshal(data, &texts)
	*h = make(heldTags, len(texts))
	for i := 0; err == nil && i < len(texts); i++ {
		parse := credential.ParseUID
		if credential.HasPrefix(texts[i]) {
			parse = credential.Parse
		}
		(*h)[i], err = parse(texts[i])
	}
	return err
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

func deviceName(a device.Address) string {
	if a.Kind == "" {
		return ""
	}
	return fmt.Sprintf("%s %s %d %s", a.Kind, a.Port, a.Unit, a.Identity)
}

// For returns what holds of the record for the reader at an address. Of another reader, only a lockdown does.
func (r Record) For(address device.Address) Record {
	if r.Device == deviceName(address) {
		return r
	}
	return Record{DID: r.DID, Device: deviceName(address), Lockdown: r.Lockdown, Silent: r.Silent}
}

// Memory returns what the device is to start from.
func (r Record) Memory() device.Memory {
	memory := device.Memory{Firmware: r.Firmware, Info: r.Info, Can: r.Can, Tampered: r.Tampered}
	if r.Antenna != nil {
		memory.WantedAntenna = device.Known(*r.Antenna)
	}
	for _, n := range r.WereOutputs {
		memory.WereOutputs = memory.WereOutputs.With(n&7, true)
	}
	return memory
}

// durable is all that a Record is made from. It is cheap to make and to compare.
type durable struct {
	did                   int
	place                 Place
	memory                device.Memory
	wiring                [device.Pins + 1]settings.Wiring
	outputs               [device.Pins + 1]device.Tristate
	releases              [device.Pins + 1]*release
	hold                  *hold
	session               *session
	silent                bool
	lockdown, scheduleOff bool
	heldRevision          int
}

func (d *Door) durable() durable {
	if held := d.state.List.Held; !credential.Same(held, d.list.held) {
		d.list.heldRevision++
	}
	d.list.held = d.state.List.Held
	next := durable{
		did: d.did, place: d.place, memory: d.state.Memory, session: d.machine.session, hold: d.lock.hold, heldRevision: d.list.heldRevision,
		lockdown: d.lock.lockdown, scheduleOff: d.lock.window == windowCutShort, silent: d.health.silent,
	}
	for n, p := range d.pins {
		next.wiring[n], next.releases[n] = p.Wiring, p.release
		if p.Role == api.RoleOutput {
			next.outputs[n] = p.output
		}
	}
	return next
}

// saveChanges emits a Save if the record differs from the last one saved.
func (d *Door) saveChanges() {
	if next := d.durable(); next != d.saved && d.genuine() && d.did != 0 {
		d.saved = next
		d.do(Save{d.Record()})
	}
}

// saveAgain has this step save even an unchanged record. The last Save may have failed, and a caller
// who tries again must hear how the disk does now.
func (d *Door) saveAgain() { d.saved = durable{} }

// takeStored frees the pins that waited for the disk.
func (d *Door) takeStored() {
	if d.durable() == d.saved {
		for _, p := range d.pins {
			p.awaitsSave = false
		}
	}
}

// Record returns what has to outlast a restart.
func (d *Door) Record() Record {
	now := d.durable()
	memory := now.memory
	record := Record{
		DID: d.did, Place: d.place, Device: deviceName(d.settings.Address),
		Pins: map[int]api.PinChange{}, Outputs: map[int]bool{}, Releases: map[int]releaseRecord{},
		Lockdown: now.lockdown, ScheduleOff: now.scheduleOff, Silent: now.silent, Tampered: memory.Tampered,
		Firmware: memory.Firmware, Info: memory.Info, Can: memory.Can, Antenna: memory.WantedAntenna.Pointer(), WereOutputs: memory.WereOutputs.List(),
		Held: d.list.held,
	}
	for _, p := range d.pins[1:] {
		record.Pins[p.n] = p.Store()
		if now.outputs[p.n] != device.Unknown {
			record.Outputs[p.n] = p.output == device.Yes
		}
		if p.release != nil {
			record.Releases[p.n] = releaseRecord{PinChange: p.release.wiring.Store(), Arm: p.release.arm}
		}
	}
	if s := now.session; s != nil {
		record.Session = &sessionRecord{s.about.TagNumber, s.about.Person, s.about.PersonName, s.pin, s.since.UTC()}
	}
	if h := now.hold; h != nil {
		record.Unlock = &unlockRecord{Since: h.since.UTC(), Until: h.until.UTC()}
	}
	return record
}

// Place returns the serial line that the reader was last on.
func (d *Door) Place() Place { return d.place }

// Restore returns a reader that an earlier run knew. Its device has been made from the record's Memory.
func Restore(config Config, record Record, dev device.Device) (*Door, error) {
	d := New(config, record.DID, dev)
	d.place, d.contact.atStart = record.Place, true
	d.health = health{vouchedFor: true, silent: record.Silent, tampered: record.Tampered}
	d.lock.lockdown = record.Lockdown
	if record.ScheduleOff {
		d.lock.window = windowCutShort
	}
	if u := record.Unlock; u != nil {
		d.lock.hold = &hold{since: u.Since, until: u.Until, phase: holdRestored}
	}
	if s := record.Session; s != nil { // it ends, since the gateway has not watched the machine meanwhile
		about := api.Event{TagNumber: s.TagNumber, Person: s.Person, PersonName: s.PersonName}
		d.machine = machine{session: &session{about: about, pin: s.Pin, since: s.Since}, restored: true, endCause: api.CauseRestart}
	}
	var err error
	for _, p := range d.pins[1:] {
		err = errors.Join(err, p.restore(record))
	}
	d.saved = d.durable()
	return d, err
}

func (p *pin) restore(record Record) (err error) {
	if p.Wiring, err = settings.LoadWiring(record.Pins[p.n]); err != nil {
		return err
	}
	p.mayBeActive = (record.Unlock != nil && p.Role == api.RoleStrike) || (record.Session != nil && record.Session.Pin == p.n)
	if high, ok := record.Outputs[p.n]; ok {
		p.output = device.Known(high)
	}
	if stored, ok := record.Releases[p.n]; ok {
		p.release = &release{arm: stored.Arm}
		p.release.wiring, err = settings.LoadWiring(stored.PinChange)
	}
	return err
}
