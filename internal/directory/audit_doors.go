package directory

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

func (e *Edit) doorSentence(did int) string {
	was, had := e.old.Settings(did)
	now, kept := e.Settings(did)
	if !kept {
		return "Forgot " + e.old.DoorName(did) + "."
	}
	before, after := e.old.doorFacts(&was), e.doorFacts(&now)
	if !had && now.Added() {
		return sentence(e.DoorName(did), nil, slices.DeleteFunc(after, func(f fact) bool { return slices.Contains(before, f) }))
	}
	return sentence(e.DoorName(did), before, after)
}

// doorFacts leave out a device's key.
func (s *Snapshot) doorFacts(d *settings.Reader) []fact {
	a := d.Address
	facts := []fact{
		{"name", d.Name}, {"decided by", d.Access}, {"unlock schedule", d.UnlockSchedule},
		flag("restricted", d.Restricted || d.IsMachine()), flag("stores people with a last day", d.StoreDated), flag("forced alarm", d.ForcedAlarm),
		factIf(d.HeldOpen != 0, "held-open alarm", inSeconds(d.HeldOpen)), factIf(d.IsMachine(), "longest session", inSeconds(d.SessionLength())),
		factIf(d.OwnHold, "hold time", d.Hold.String()), factIf(d.Opens != 0, "opens", s.DoorName(d.Opens)), {"reads", string(d.Reads)},
		factIf(d.Added(), "device", a.Kind+" on "+a.Port), factIf(a.Unit != 0, "address", fmt.Sprint(a.Unit)),
		{"identity", a.Identity}, flag("without encryption", a.Insecure),
	}
	for n := 1; n <= device.Pins; n++ {
		pin, name := d.Pins[n], fmt.Sprint("pin ", n)
		wiring := fmt.Sprintf("%s, active %s", pin.Role, pin.Level())
		if pin.RestsIdle() && pin.Role != api.RoleMachine {
			wiring += fmt.Sprintf(", %d ms", pin.PulseLength().Milliseconds())
		}
		facts = append(facts, factIf(cmp.Or(pin.Role, api.RoleUnused) != api.RoleUnused, name, wiring),
			fact{name + "'s name", pin.Name}, fact{name + "'s class", pin.Class},
			factIf(pin.Debounce != 0, name+"'s debounce", pin.Debounce.String()), flag(name+" stays off after a restart", pin.StaysOff))
	}
	return facts
}

func factIf(holds bool, name, value string) fact {
	if !holds {
		return fact{name: name}
	}
	return fact{name, value}
}

func inSeconds(d time.Duration) string { return fmt.Sprint(int(d.Seconds()), " s") }
