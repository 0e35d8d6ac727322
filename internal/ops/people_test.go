package ops_test

import (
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
