package door

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// rest has a tag lie on the reader for some time.
func (f *fixture) rest(tag bpan.Tag, length time.Duration) {
	for end := f.elapsed + length; f.elapsed < end; f.wait(200 * ms) {
		f.swipe(tag)
	}
}

func TestARestartIsNoSwipeAndHidesNoLift(t *testing.T) {
	f := withSettings(t, `"name":"Desk"`)
	f.addTag(`"uid":"01026F6C3A","name":"Jazz"`)
	f.rest(fob, 5*time.Second)
	present := *f.View().State().Present
	f.restart()
	f.expect("at once", *f.View().State().Present, present)
	f.rest(fob, 5*time.Second)
	f.expect("still there", []any{f.told(api.EventSwipe, api.EventLift), present.PersonName}, []any{"swipe", "Jazz"})
	f.restart()
	f.wait(3 * time.Second)
	lift := f.events[len(f.events)-1]
	f.expect("gone meanwhile", []any{f.told(api.EventSwipe, api.EventLift), lift.PersonName, lift.Swipe, f.View().State().Present},
		[]any{"swipe lift", "Jazz", f.events[0].ID, nil})
}

func TestPresenceGivesAwayNoNumber(t *testing.T) {
	f := withSettings(t, `"name":"Desk"`)
	f.addTag(`"uid":"01026F6C3A","person":"0040856634","name":"Fob 01026f6c3a"`)
	f.swipe(fob)
	present := f.View().State().Present
	f.expect("names", present.Person+present.PersonName, "")
}

func TestAReadersOwnHoldTime(t *testing.T) {
	for hold, want := range map[string]string{"500": "swipe lift swipe lift", "null": "swipe lift", "30000": "swipe", "0": "swipe swipe"} {
		f := withSettings(t, `"hold_ms":`+hold)
		f.swipe(fob)
		f.wait(time.Second)
		f.swipe(fob)
		f.wait(10 * time.Second)
		f.expect(hold, f.told(api.EventSwipe, api.EventLift), want)
	}
}
