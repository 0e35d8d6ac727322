package seeded

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// pair returns a site where reader 7 works the door of reader 5, which tag 1 may open. It had tag 9 on its list.
func pair(t *testing.T) *site {
	readers := bpanReaders(5, 7, 8)
	readers[1].Tags = []sim.Tag{tagNo(9)}
	s := running(t, sim.Config{Readers: readers})
	s.configure(5, doorSettings)
	s.configure(7, `"opens":5,"pins":{"2":{"role":"pulse"}}`)
	s.addTag(tagNo(1), `"readers":[5]`)
	s.addTag(tagNo(2), `"readers":[7]`)
	s.wait(5 * time.Second)
	s.events = nil
	return s
}

// try swipes, and returns the reason and whether a strike opened.
func (s *site) try(did int, tag sim.Tag, strike int) []any {
	defer s.wait(5 * time.Second)
	return []any{s.swipe(did, tag), s.high(strike, 1)}
}

func TestAReaderWorksAnothersDoor(t *testing.T) {
	s := pair(t)
	s.expect("the door's member", s.try(7, tagNo(1), 5), []any{api.ReasonAllowed, true})
	swipe, unlock := s.events[0], s.events[1]
	s.expect("events", []any{*swipe.DID, swipe.Door, *unlock.DID, unlock.Swipe}, []any{7, 5, 5, swipe.ID})
	s.expect("rights at the reader alone", s.try(7, tagNo(2), 5), []any{api.ReasonOtherReader, false})
	s.expect("a tag that it stored", s.try(7, tagNo(9), 5), []any{api.ReasonUnknown, false})
	s.expect("its list, its lamp", []any{len(s.reader(7).Tags), s.pin(7, 2).Mode}, []any{0, sim.PinOutput})
	s.command(7, "lockdown", api.CodeInvalid)
	s.command(5, "lockdown", ok)
	s.kill()
	s.start()
	s.wait(3 * time.Second)
	s.expect("in the door's lockdown", s.try(7, tagNo(1), 5), []any{api.ReasonLockdown, false})
}

func TestOpensMakesNoChainAndNoCircle(t *testing.T) {
	s := pair(t)
	for _, c := range []struct {
		did      int
		settings string
	}{
		{8, `"opens":7`}, {8, `"opens":8`}, {8, `"opens":99`}, {5, `"opens":7,"pins":null`}, {7, `"pins":{"1":{"role":"strike"}}`},
		{5, `"access":"reader"`}, {5, `"pins":null`}, {5, `"pins":{"1":{"role":"machine"}}`},
	} {
		s.expect(c.settings, s.tryConfigure(c.did, c.settings).code, api.CodeInvalid)
	}
}

func TestOpensFollowsEitherReader(t *testing.T) {
	s := pair(t)
	s.command(5, "did 20", ok)
	s.command(7, "did 21", ok)
	s.wait(3 * time.Second)
	s.expect("renumbered", s.try(21, tagNo(1), 20), []any{api.ReasonAllowed, true})
	s.expect("forget", s.forget(20, false), ok)
	s.expect("left alone", []any{s.run.states[21].Settings.Opens, s.try(21, tagNo(1), 20)[1]}, []any{(*int)(nil), false})
}
