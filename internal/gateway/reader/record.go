package reader

import (
	"fmt"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// Record is what outlasts a restart. Its JSON is a part of the database's format.
type Record struct {
	api.ReaderChange
	Firmware    string                `json:"firmware"`
	Info        string                `json:"info,omitempty"`
	Antenna     *bool                 `json:"antenna,omitempty"`
	Outputs     map[int]bool          `json:"outputs,omitempty"`
	Releases    map[int]releaseRecord `json:"releases,omitempty"`
	Unlock      *unlockRecord         `json:"unlock,omitempty"`
	Lockdown    bool                  `json:"lockdown,omitempty"`
	ScheduleOff bool                  `json:"schedule_off,omitempty"`
	Held        []string              `json:"held,omitempty"` // uids
}

type releaseRecord struct {
	api.PinChange
	Arm bool `json:"arm,omitempty"`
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

func (s *Reader) record() Record {
	set, pins := s.settings.show(), map[string]api.Opt[api.PinChange]{}
	r := Record{
		ReaderChange: api.ReaderChange{
			DID: int(s.did), Name: api.Some(set.Name), Access: api.Some(set.Access), HeldOpenS: api.Some(set.HeldOpenS),
			ForcedAlarm: api.Some(set.ForcedAlarm), UnlockSchedule: api.Some(set.UnlockSchedule), Pins: api.Some(pins),
			Restricted: api.Some(set.Restricted), StoreDated: api.Some(set.StoreDated),
		},
		Firmware: s.presence.firmware, Info: s.presence.info, Antenna: s.presence.wantedAntenna.pointer(),
		Outputs: map[int]bool{}, Releases: map[int]releaseRecord{}, Lockdown: s.door.lockdown, ScheduleOff: s.door.scheduleOff,
	}
	for n := 1; n <= bpan.Pins; n++ {
		p := &s.pins[n]
		pins[strconv.Itoa(n)] = api.Some(s.settings.pins[n].record())
		if p.output != unknown && s.settings.pins[n].role == api.RoleOutput {
			r.Outputs[n] = p.output == yes
		}
		if p.release != nil {
			r.Releases[n] = releaseRecord{PinChange: p.release.settings.record(), Arm: p.release.arm}
		}
	}
	if h := s.door.hold; h != nil {
		r.Unlock = &unlockRecord{Since: h.since.UTC(), Until: h.until.UTC()}
	}
	for _, tag := range s.list.held {
		r.Held = append(r.Held, tag.UID())
	}
	return r
}

// Restore returns the station of a reader that an earlier run knew.
func Restore(config Config, r Record) (*Reader, error) {
	if r.DID < 1 || r.DID > bpan.MaxID {
		return nil, fmt.Errorf("no reader has the id %d", r.DID)
	}
	s := New(config, bpan.ID(r.DID))
	var err error
	if s.settings, err = s.settings.changed(r.ReaderChange); err != nil {
		return nil, err
	}
	s.presence = presence{known: true, firmware: r.Firmware, info: r.Info}
	if r.Antenna != nil {
		s.presence.wantedAntenna = maybe(*r.Antenna)
	}
	for n := 1; n <= bpan.Pins; n++ {
		if high, ok := r.Outputs[n]; ok {
			s.pins[n].output = maybe(high)
		}
		if stored, ok := r.Releases[n]; ok {
			set, err := pinSettings{}.changed(api.Some(stored.PinChange))
			if err != nil {
				return nil, err
			}
			s.pins[n].release = &release{settings: set, arm: stored.Arm}
		}
	}
	s.door.lockdown, s.door.scheduleOff = r.Lockdown, r.ScheduleOff
	if r.Unlock != nil {
		s.door.hold = &hold{since: r.Unlock.Since, until: r.Unlock.Until}
		if n := s.settings.pinWith(api.RoleStrike); n != 0 {
			s.pins[n].owed = true
		}
	}
	for _, uid := range r.Held {
		tag, err := bpan.ParseUID(uid)
		if err != nil {
			return nil, err
		}
		s.list.held = append(s.list.held, tag)
	}
	return s, nil
}
