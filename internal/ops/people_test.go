package ops_test

import (
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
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
