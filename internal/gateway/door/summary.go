package door

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
)

// summary says how the reader's door is, in words. It is the one place that makes such claims, so that
// the page and the command line can't differ, and it claims only what the reader has confirmed.
func (v *View) summary() api.Summary {
	level, state, details := v.lockSummary()
	if v.settings.IsMachine() {
		level, state, details = v.machineSummary()
	}
	remark := func(applies bool, text string) {
		if applies {
			details = append(details, text)
			if level != api.LevelBad {
				level = api.LevelWarn
			}
		}
	}
	remark(v.unanswered, "The last command got no answer")
	remark(v.open == device.Yes && v.locked != device.Unknown, "Door open")
	remark(v.memory.Tampered, "The reader has been tampered with")
	remark(v.antenna == device.No, "Antenna off: no tag is read")
	remark(v.window == windowCutShort && !v.lockdown, "Its unlock schedule is paused"+v.until(v.windowEnd))
	if v.open == device.No && v.locked != device.Unknown {
		details = append(details, "Door closed")
	}
	details = slices.DeleteFunc(details, func(text string) bool { return text == "" })
	return api.Summary{Level: level, State: state, Detail: strings.Join(details, " · ")}
}

func (v *View) lockSummary() (level, state string, details []string) {
	hasDoor := v.settings.HasDoor()
	lockdown := when(v.lockdown, "In lockdown")
	mayStore := v.memory.Can.Stored > 0 || v.memory.Can == device.Can{}
	switch {
	case v.lockdown && !v.lockdownConfirmed:
		return api.LevelBad, "Lockdown not confirmed", []string{
			when(v.mayBeActive, "The door may be unlocked"), when(mayStore, "Tags stored on the reader may still open it"), when(!v.online, "No answer")}
	case !v.online && v.held:
		return api.LevelBad, "May be unlocked", []string{"No answer", "It is to stay unlocked" + v.until(v.unlockedUntil())}
	case v.relockFailed, !v.online && v.mayBeActive:
		return api.LevelBad, "May be unlocked", []string{"The reader has not confirmed the relock"}
	case !v.online:
		return api.LevelBad, "No answer", []string{when(hasDoor, "The door’s state is not known")}
	case v.forced:
		return api.LevelBad, "Forced open", []string{lockdown}
	case v.heldOpen:
		return api.LevelBad, "Left open", []string{lockdown}
	case v.shared:
		return api.LevelBad, "Two readers have this id", []string{lockdown}
	case v.locked == device.No && v.held:
		return api.LevelWarn, "Unlocked", []string{v.holdWords()}
	case v.locked == device.No:
		return api.LevelPlain, "Unlocked", []string{"For a moment", lockdown}
	case v.lockdown:
		return api.LevelBad, "Lockdown", []string{"No tag opens it", when(v.open == device.Yes && v.locked == device.Unknown, "Door open")}
	case v.locked == device.Yes:
		return api.LevelGood, "Locked", []string{when(v.settings.PinWith(api.RoleContact) == 0, "No door sensor")}
	case v.settings.PinWith(api.RoleStrike) != 0:
		return api.LevelPlain, "Checking the lock", nil
	case v.open == device.Yes:
		return api.LevelWarn, "Door open", nil
	case v.open == device.No:
		return api.LevelPlain, "Door closed", nil
	case hasDoor:
		return api.LevelPlain, "Ready", []string{"Whether it is open is not known"}
	case v.opens != "":
		return api.LevelPlain, "Ready", []string{"Opens " + v.opens}
	}
	return api.LevelPlain, "Ready", []string{when(v.present != api.Presence{}, cmp.Or(v.present.PersonName, "A tag with no name")+" lies on it")}
}

func (v *View) machineSummary() (level, state string, details []string) {
	service := when(v.lockdown, "Out of service")
	switch {
	case v.relockFailed:
		return api.LevelBad, "May still be on", []string{"The switch-off is not confirmed", when(!v.online, "No answer"), service}
	case v.machineOn == device.Unknown && v.session != nil:
		return api.LevelBad, "May be on", []string{when(!v.online, "No answer"), service}
	case !v.online:
		return api.LevelBad, "No answer", []string{"The machine’s state is not known", service}
	case v.session != nil:
		return api.LevelPlain, "In use", []string{"By " + cmp.Or(v.session.about.PersonName, v.session.about.Person), service}
	case v.machineOn != device.No:
		return api.LevelPlain, "Checking the machine", []string{service}
	case v.lockdown:
		return api.LevelWarn, "Out of service", []string{"Switched off, and no tag starts it"}
	}
	return api.LevelGood, "Free", []string{"Switched off"}
}

func (v *View) holdWords() string {
	until := v.until(v.unlockedUntil())
	switch {
	case v.commanded && v.heldUntil.IsZero():
		return "Until it is locked"
	case v.commanded && until == "":
		return "Until it is locked, since its schedule has no end"
	case v.commanded:
		return "Until" + strings.TrimPrefix(until, " until")
	}
	return "By its schedule" + until
}

// unlockedUntil returns when a held door will lock, or zero if nothing says.
func (v *View) unlockedUntil() time.Time {
	if v.commanded {
		return v.lockAt
	}
	return v.windowEnd
}

// until words a time in the site's zone. It always names the day, so it stays true overnight.
func (v *View) until(t time.Time) string {
	if t.IsZero() { // and a reader that is not there yet has no zone
		return ""
	}
	return " until " + t.In(v.zone).Format("Mon 2 Jan 15:04")
}

func when(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}
