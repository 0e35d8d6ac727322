package door

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/device"
)

func TestOnlyASwipeThatNamesTheReaderOpensItsDoor(t *testing.T) {
	for name, c := range map[string]struct {
		unsure  []bool // of each packet
		unlocks int
		told    string
	}{
		"none has its prefix":   {[]bool{true, true}, 0, "swipe lift"},
		"the first has lost it": {[]bool{true, false, true, false}, 1, "swipe lift swipe lift"},
		"a later one has":       {[]bool{false, true, false}, 1, "swipe lift"},
	} {
		f := withSettings(t, wiredDoor)
		f.addTag(`"uid":"01026F6C3A","until":"2027-06-30"`)
		for _, unsure := range c.unsure {
			f.step(Packet{Event: bpan.Swiped{Tag: fob}, Unsure: unsure})
			f.wait(200 * ms)
		}
		f.wait(5 * time.Second)
		f.expect(name, []any{f.count("sio 1:1"), f.told(api.EventSwipe, api.EventLift)}, []any{c.unlocks, c.told})
	}
}

func TestAFirstByteIsLearnedFromTwoPacketsThatAgree(t *testing.T) {
	for name, c := range map[string]struct {
		packets []bpan.Event
		stored  []bpan.Tag
	}{
		"one bad packet":     {[]bpan.Event{bpan.Swiped{Tag: garbled}}, nil},
		"two that differ":    {[]bpan.Event{bpan.Swiped{Tag: garbled}, bpan.Swiped{Tag: fob}}, nil},
		"bad, good, good":    {[]bpan.Event{bpan.Swiped{Tag: garbled}, bpan.Swiped{Tag: fob}, bpan.Swiped{Tag: fob}}, []bpan.Tag{fob}},
		"a bad save":         {[]bpan.Event{bpan.Saved{Tag: garbled, OK: true}}, nil},
		"a bad listed swipe": {[]bpan.Event{bpan.Swiped{Tag: garbled, Listed: true}}, nil},
	} {
		f := withSettings(t, wiredDoor)
		f.addTag(`"card":"0040856634"`)
		for _, packet := range c.packets {
			f.hear(packet)
		}
		f.wait(time.Minute)
		f.expect(name, []any{f.verdict(fob), f.stored}, []any{api.ReasonAllowed, c.stored})
	}
	f := withSettings(t, wiredDoor)
	f.addTag(`"card":"0040856634"`)
	f.hear(bpan.Deleted{Tag: garbled})
	f.expect("a bad delete", f.verdict(fob), api.ReasonOtherReader)
}

func TestAStaleTagIsAnAlarmOnlyIfTheDoorMayHaveOpened(t *testing.T) {
	for name, c := range map[string]struct {
		mute, unsure bool
		alarms       string
	}{
		"a confirmed lockdown":          {false, false, ""},
		"one that was not answered":     {true, false, "stale_tag"},
		"a swipe that may be another's": {false, true, "stale_tag"},
	} {
		f := withSettings(t, wiredDoor)
		f.addTag(`"uid":"01026F6C3A"`)
		f.mute = c.mute
		f.command("lockdown")
		f.step(Packet{Event: bpan.Swiped{Tag: fob, Listed: true}, Unsure: c.unsure})
		f.expect(name, f.told(api.EventAlarm), c.alarms)
	}
}

func TestASwipeThatOpensNothingForItsAgeSaysSo(t *testing.T) {
	for _, old := range []bool{false, true} {
		f := withSettings(t, wiredDoor)
		f.addTag(`"uid":"01026F6C3A","until":"2027-06-30"`)
		f.wait(time.Minute)
		f.events = nil
		f.reader.Take(f.elapsed, device.Message{Body: Packet{Event: bpan.Swiped{Tag: fob}}, At: f.elapsed, Old: old})
		f.step(Tick{})
		f.expect("too late, unlocked", []any{f.events[0].TooLate, f.count("sio 1:1") > 0}, []any{old, !old})
	}
}
