package ops_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
)

func TestPeopleHaveAStatusToFilterBy(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for status, fields := range map[string]string{
		"active": `"until":"2999-01-01"`, "not_yet": `"from":"2999-01-01"`, "expired": `"until":"2001-01-01"`,
		"disabled": `"enabled":false,"until":"2001-01-01"`, "banned": `"banned":true,"enabled":false`,
	} {
		if added := s.must("people/add", `{"person":"`+status+`",`+fields+`}`).Result; !strings.Contains(string(added), `"status":"`+status+`"`) {
			t.Errorf("added %s", added)
		}
		found := list[api.Person](s, "people/list", `{"status":"`+status+`"}`)
		if found.Total != 1 || found.Items[0].Person != status || found.Items[0].Status != status {
			t.Errorf("%s: found %+v", status, found)
		}
	}
	if refusal := s.call("people/list", `{"status":"lapsed"}`); refusal.Field != "status" || !strings.HasPrefix(refusal.Text, `"lapsed" is not one of`) {
		t.Errorf("got %+v", refusal)
	}
}

func TestLastSeenIsAPersonsLastGrantedSwipe(t *testing.T) {
	t.Parallel()
	s := newSiteAfter(t,
		pastSwipe{"2025-03-01 10:00", "m1", "Member 1", "0100000001", true}, pastSwipe{"2025-03-02 10:00", "m1", "Member 1", "0100000001", true},
		pastSwipe{"2025-03-03 10:00", "m1", "Member 1", "0100000001", false},
		pastSwipe{"2025-03-04 10:00", "earlier-key", "Member 2", "0100000002", true},
		pastSwipe{"2025-03-05 10:00", "earlier-owner", "Member 9", "0100000003", true})
	for n, want := range map[string]string{"1": "2025-03-02", "2": "2025-03-04", "3": ""} {
		s.must("tags/add", `{"uid":"010000000`+n+`","person":"m`+n+`","name":"Member `+n+`"}`)
		got := ""
		if seen := list[api.Person](s, "people/list", `{"person":"m`+n+`"}`).Items[0].LastSeen; seen != nil {
			got = seen.Local().Format(time.DateOnly)
		}
		if got != want {
			t.Errorf("m%s: got %q, want %q", n, got, want)
		}
	}
	s.furnish().swipe("5", "01026F6C3A")
	if changed := s.must("people/set", `{"person":"m007","priority":true}`).Result; !strings.Contains(string(changed), `"last_seen"`) {
		t.Errorf("got %s", changed)
	}
	trainer := ops.Caller{Name: "trainer", Groups: []string{"members"}}
	if found := s.Table.Call(t.Context(), trainer, "people/list", nil); !found.OK || strings.Contains(string(found.Result), "last_seen") {
		t.Errorf("a trainer got %s %s", found.Message, found.Result)
	}
}

func TestGivingToSomeoneWhoIsShutOutSaysSo(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	for n, c := range [][2]string{
		{`"banned":true`, "is banned"}, {`"enabled":false`, "is disabled"},
		{`"until":"2001-01-01"`, "is past their last day"}, {`"from":"2999-01-01"`, "has not reached their first day"}, {`"priority":true`, ""},
	} {
		person, card := fmt.Sprintf(`"person":"p%d"`, n), fmt.Sprintf(`"card":"%d"`, n+1)
		s.must("people/add", `{`+person+`,"readers":[]}`)
		note := ""
		if c[1] != "" {
			note = fmt.Sprintf("p%d %s, so none of their tags opens anything now.", n, c[1])
		}
		for _, step := range [][3]string{
			{"people/set", person + "," + c[0], ""},
			{"tags/add", person + "," + card, note},
			{"people/set", person + `,"add_groups":["members"]`, note},
			{"people/set", person + `,"readers":[5]`, note},
			{"tags/set", card + `,"label":"Spare"`, ""},
			{"tags/set", card + `,"blocked":true`, ""},
			{"tags/set", card + `,"blocked":false`, note},
			{"people/set", person + `,"groups":[]`, ""},
		} {
			rehearsed := s.must(step[0], `{"dry_run":true,`+step[1]+`}`).Impact.ShutOut
			if said := s.must(step[0], `{`+step[1]+`}`).Message; said != step[2] || rehearsed != step[2] {
				t.Errorf("%s %s: said %q, and in a dry run %q; want %q", step[0], step[1], said, rehearsed, step[2])
			}
		}
	}
}

func TestAPrintedNumberAsPeopleTypeIt(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for card, want := range map[string]string{
		"0040856634 111,27706": `"card":"0040856634"`, " 0040856634  111. 27706": `"card":"0040856634"`, "0000000000": `"card":"0000000000"`,
		"0040856635 111,27706": "not the same card", "0040856634 111,": "not the same card", "0": "missing number", " 000": "missing number",
	} {
		if got := s.call("tags/add", `{"dry_run":true,"card":"`+card+`"}`); !strings.Contains(string(got.Result)+got.Message, want) {
			t.Errorf("%q: got %s %s, want %s", card, got.Result, got.Message, want)
		}
	}
}

func TestTwoReadersOfOneNameAreRemarked(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	if said := s.must("readers/set", `{"did":7,"name":"front DOOR"}`).Message; !strings.Contains(said, "Reader 5 is called Front door too") {
		t.Errorf("said %q", said)
	}
	if said := s.must("readers/set", `{"did":7,"name":"front DOOR","restricted":true}`).Message; said != "" {
		t.Errorf("with no new name, said %q", said)
	}
}

func TestADoorThatRefusesIsNotCalledUnconfirmed(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	s.must("doors/command", `{"cmd":"lockdown"}`)
	if got := s.call("doors/command", `{"cmd":"unlock"}`); got.Error != api.CodeForbidden || got.Message != "it was refused at Front door" {
		t.Errorf("got %s: %s", got.Error, got.Message)
	}
}

func TestThoseWhoHaveLeftAreFoundUntilTheyAreErased(t *testing.T) {
	t.Parallel()
	s := newSiteAfter(t,
		pastSwipe{"2025-03-01 10:00", "m1", "Member One", "0100000001", true},
		pastSwipe{"2025-03-02 10:00", "earlier-key", "Member Two", "0100000002", true})
	s.must("tags/add", `{"uid":"0100000002","person":"m2","name":"Member Two"}`)
	s.must("people/add", `{"person":"m3","name":"Member Three Jr."}`) // who never swipes
	s.must("people/remove", `{"person":"m3"}`)
	found := func(search string) (names []string) {
		for _, p := range list[api.Person](s, "people/list", `{"left":true,"search":"`+search+`"}`).Items {
			names = append(names, fmt.Sprint(p.Person, " ", p.Name, " ", p.LastSeen != nil))
		}
		return names
	}
	for search, want := range map[string]string{
		"": "m1 Member One true,m3 Member Three Jr. false", "three": "m3 Member Three Jr. false", "No. m1": "m1 Member One true", "two": "",
	} {
		if got := strings.Join(found(search), ","); got != want {
			t.Errorf("%q: got %q, want %q", search, got, want)
		}
	}
	for _, caller := range []ops.Caller{{Name: "keeper", Roles: ops.People}, {Name: "trainer", Groups: []string{"members"}}} {
		if got := s.Table.Call(t.Context(), caller, "people/list", []byte(`{"left":true}`)); got.Error != api.CodeForbidden {
			t.Errorf("%s got %s %s", caller.Name, got.Message, got.Result)
		}
	}
	s.must("people/erase", `{"person":"m1"}`)
	s.must("people/erase", `{"person":"m3"}`)
	if got := found(""); got != nil {
		t.Errorf("after their erasure, got %q", got)
	}
}
