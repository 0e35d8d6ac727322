package directory

import (
	"slices"
	"strconv"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestPeopleComeBestMatchFirst(t *testing.T) {
	s := Empty()
	for key, name := range map[int]string{142: "A", 420: "B 421", 7: "C 42", 42: "Z", 9: "D"} {
		p := &person{key: strconv.Itoa(key), name: name, groups: []string{"Night owls"}}
		if key < 10 {
			p.groups = []string{"Night"}
		}
		s.people.Set(p.key, p)
		s.byName.Set(p)
	}
	for search, want := range map[api.Search][]string{
		{Search: "42"}:                 {"42", "7", "420", "142"},
		{Search: "night"}:              {"142", "420", "7", "9", "42"},
		{Group: "Night"}:               {"7", "9"},
		{Group: "Night", Search: "42"}: {"7"},
		{Group: "Nigh"}:                nil,
	} {
		var got []string
		for page := search; ; {
			page.Limit = 1
			list, err := s.People(page, Moment{})
			if err != nil || list.Total != len(want) {
				t.Fatalf("%+v: total %d, %v", page, list.Total, err)
			}
			for _, p := range list.Items {
				got = append(got, p.Person)
			}
			if list.Next == nil {
				break
			}
			page.After = *list.Next
		}
		if !slices.Equal(got, want) {
			t.Errorf("%+v: got %v, want %v", search, got, want)
		}
	}
}
