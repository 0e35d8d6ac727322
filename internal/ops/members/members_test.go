package members

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

type reasons = map[byte]string

func TestAnUnchangedListCostsNoWriteUntilAGroupAppears(t *testing.T) {
	s := newSite(t)
	list := roll(2, "m3,3,annex,no,no", "m4,,members,,no", "m5,5,members,yes,no", "m6,6,members,no,yes", "m7,,,,yes")
	s.answer(text(list))
	s.expect(api.MembersCurrent, reasons{1: api.ReasonAllowed, 3: api.ReasonOtherReader, 5: api.ReasonBlocked, 6: api.ReasonBanned})

	writes := s.writes
	s.answer(text(list))
	s.answer(text(list + "\n")) // other bytes, the same people
	s.restart()
	s.answer(text(list))
	if s.writes != writes {
		t.Errorf("%d writes for nothing", s.writes-writes)
	}

	downloads := 0
	conditional := func(w http.ResponseWriter, r *http.Request) {
		if w.Header().Set("ETag", `"1"`); r.Header.Get("If-None-Match") == `"1"` {
			w.WriteHeader(http.StatusNotModified)
			return
		}
		downloads++
		fmt.Fprint(w, list)
	}
	s.answer(conditional)
	s.answer(conditional)
	s.addGroup("Annex")
	s.answer(conditional)
	s.answer(conditional)
	s.expect(api.MembersCurrent, reasons{3: api.ReasonAllowed})
	if downloads != 2 {
		t.Errorf("%d downloads, want one at first and one for the new group", downloads)
	}
}

func TestALargeLossIsHeld(t *testing.T) {
	for _, c := range []struct {
		people, lost int
		state        string
	}{{6, 5, api.MembersCurrent}, {7, 6, api.MembersHeld}, {29, 6, api.MembersHeld}, {30, 6, api.MembersCurrent}, {100, 20, api.MembersCurrent}, {100, 21, api.MembersHeld}} {
		s := newSite(t)
		s.answer(text(roll(c.people)))
		s.answer(text(roll(c.people - c.lost)))
		last := map[string]string{api.MembersHeld: api.ReasonAllowed, api.MembersCurrent: api.ReasonUnknown}[c.state]
		s.expect(c.state, reasons{byte(c.people): last})
	}
}

func TestBlocksAndBansDontWait(t *testing.T) {
	s := newSite(t)
	s.answer(text(roll(20)))
	short := roll(2, "m3,3,members,yes,no", "m4,4,members,no,yes", "m30,30,members,no,no")
	s.answer(text(short))
	s.expect(api.MembersHeld, reasons{3: api.ReasonBlocked, 4: api.ReasonBanned, 20: api.ReasonAllowed, 30: api.ReasonUnknown})
	writes := s.writes
	s.answer(text(short))
	if impact := s.status().Impact; impact == nil || impact.Lost != 16 || s.writes != writes {
		t.Errorf("the held list's impact is %+v, after %d more writes", impact, s.writes-writes)
	}

	s.answer(text(roll(0, "m5,,members,,yes"))) // which replace refuses
	s.expect(api.MembersFailed, reasons{5: api.ReasonBanned, 6: api.ReasonAllowed})

	var blocked []string
	for i := 11; i <= 20; i++ {
		blocked = append(blocked, fmt.Sprintf("m%d,%d,members,yes,no", i, i))
	}
	s.answer(text(roll(10, append(blocked, "m30,30,members,no,no")...)))
	s.expect(api.MembersCurrent, reasons{3: api.ReasonBlocked, 4: api.ReasonBanned, 20: api.ReasonBlocked, 30: api.ReasonAllowed})
}

func TestATagThatWasBlockedAndRemovedDoesntWait(t *testing.T) {
	s := newSite(t)
	s.answer(text(roll(20)))
	s.answer(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Preference-Applied", r.Header.Get("Prefer"))
		fmt.Fprint(w, roll(2, ",20,,yes,no", ",40,,yes,no"))
	})
	s.expect(api.MembersHeld, reasons{19: api.ReasonAllowed, 20: api.ReasonBlocked, 40: api.ReasonBlocked})
}

func TestDefaultReadersFollowTheChoiceButSkipPeopleWithGroups(t *testing.T) {
	s := newSite(t)
	s.answer(text(roll(1, "m2,2,,no,no", "m3,3,elsewhere,no,no")))
	for _, c := range []struct {
		readers []int
		reason  string
	}{{[]int{5}, api.ReasonAllowed}, {[]int{}, api.ReasonOtherReader}} {
		s.mustSet(api.MembersChange{DefaultReaders: api.Some(c.readers)})
		s.expect(api.MembersCurrent, reasons{1: api.ReasonAllowed, 2: c.reason, 3: api.ReasonOtherReader})
	}
}

func TestAListIsStaleAfterADayAcrossRestarts(t *testing.T) {
	s := newSite(t)
	s.answer(text(roll(2)))
	s.clock = s.clock.Add(72 * time.Hour)
	s.answer(text(roll(2)))
	s.clock = s.clock.Add(23 * time.Hour)
	s.answer(http.NotFound)
	if s.status().Stale {
		t.Error("stale too soon")
	}
	s.clock = s.clock.Add(time.Hour)
	s.restart()
	if !s.status().Stale || !strings.Contains(s.problems, "HTTP 404") || !strings.Contains(s.problems, "current on 2027-03-04 at 12:00") {
		t.Errorf("after a day: %s", s.problems)
	}
	s.answer(text(roll(2)))
	s.expect(api.MembersCurrent, nil)

	never := newSite(t)
	never.answer(http.NotFound)
	never.clock = never.clock.Add(24 * time.Hour)
	never.restart()
	never.answer(http.NotFound)
	if !strings.Contains(never.problems, "never been applied") {
		t.Error(never.problems)
	}
}

func TestWithoutAnAddressNothingRuns(t *testing.T) {
	s, err := New(Config{})
	if err != nil {
		t.Fatal(err)
	}
	s.Run(t.Context())
	if err := s.poll(t.Context()); err == nil || !strings.Contains(err.Error(), "REDBEE_MEMBERS_URL") {
		t.Error(err)
	}
}
