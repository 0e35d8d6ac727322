package ops_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

// access walks the list in pages of two.
func (s *site) access(fields string) (lines []string) {
	s.t.Helper()
	for after := ""; ; {
		page := list[api.Access](s, "access/list", fmt.Sprintf(`{"limit":2,"after":%q%s}`, after, fields))
		for _, a := range page.Items {
			group := "own"
			if a.Group != nil {
				group = *a.Group
			}
			lines = append(lines, fmt.Sprintf("%s %d %s %s %v", a.Person, a.DID, group, a.Hours, a.Offline))
		}
		if page.Next == nil {
			if page.Total != len(lines) {
				s.t.Errorf("the total is %d, of %q", page.Total, lines)
			}
			return lines
		}
		after = *page.Next
	}
}

func (s *site) awaitLists() {
	s.t.Helper()
	s.await("the readers' lists", func() bool {
		return !slices.ContainsFunc(s.Board.Readers(), func(r *api.ReaderState) bool { return r.Sync != nil && !r.Sync.InSync })
	})
}

func TestAccessListsOnlyThoseWhoCanOpen(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	s.must("schedules/add", `{"schedule":"never"}`)
	s.must("groups/add", `{"group":"dormant","access":[{"readers":[5],"schedule":"never"}]}`)
	for n, fields := range []string{
		`"person":"m008","readers":[5],"groups":["members"],"until":"2099-01-01"`,
		`"person":"m009","readers":[5],"from":"2098-01-01"`,
		`"person":"disabled","readers":[5],"enabled":false`,
		`"person":"banned","readers":[5],"banned":true`,
		`"person":"expired","groups":["members"],"until":"2001-01-01"`,
		`"person":"blocked","readers":[5],"blocked":true`,
		`"person":"barred","readers":[5],"barred":[5]`,
		`"person":"no hours","groups":["dormant"]`,
	} {
		s.must("tags/add", fmt.Sprintf(`{"uid":"0A0000000%d",%s}`, n, fields))
	}
	s.must("people/add", `{"person":"no tag","readers":[5]}`)
	s.awaitLists()
	want := []string{
		"m008 5 own at any hour, until 2099-01-01 false", "m008 5 members at any hour, until 2099-01-01 false",
		"m009 5 own at any hour, from 2098-01-01 false", "m007 5 members at any hour true",
	}
	if got := s.access(``); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	const undecided = "Reader 7 decides by its own list of tags, so the gateway can't say who opens it."
	for request, want := range map[string]string{`{}`: undecided, `{"did":7}`: undecided, `{"did":5}`: ""} {
		if got := s.must("access/list", request).Message; got != want {
			t.Errorf("%s: the message is %q", request, got)
		}
	}
	_, _, file := s.fetch("/access.csv?person=m007&did=", "")
	if !strings.Contains(string(file), undecided) || !strings.HasSuffix(string(file), "5,Front door,m007,Member 7,members,,at any hour,yes,\r\n") {
		t.Errorf("the file is\n%s", file)
	}
	if got := s.audit(`{"limit":1}`); got[0] != "local download 0: Downloaded /access.csv." {
		t.Errorf("the audit ends with %q", got)
	}

	s.must("readers/set", `{"did":7,"access":"gateway"}`)
	if got := s.access(`,"did":7,"person":"m007"`); !slices.Equal(got, []string{"m007 7 members Mon–Tue 08:00–18:00 false"}) {
		t.Errorf("got %q", got)
	}
	for _, request := range []string{`{"did":9}`, `{"person":"m999"}`} {
		if r := s.call("access/list", request); r.Error != api.CodeNotFound {
			t.Errorf("%s: got %+v", request, r)
		}
	}
}

func TestAccessClaimsOnlyWhatTheReaderHasConfirmed(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	s.awaitLists()
	if err := s.readers.Do("power 5 off"); err != nil {
		t.Fatal(err)
	}
	s.must("tags/add", `{"uid":"0A00000008","person":"m008","readers":[5]}`)
	s.must("people/set", `{"person":"m007","enabled":false}`)
	if got := s.access(``); !slices.Equal(got, []string{"m008 5 own at any hour false"}) {
		t.Errorf("got %q", got)
	}
	if got := s.must("access/list", `{"did":5}`).Message; !strings.Contains(got, "Front door may still store 1 tag") {
		t.Errorf("the message is %q", got)
	}
}
