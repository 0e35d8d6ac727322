package directory

import (
	"strings"
	"testing"
)

func TestAYearBefore1900IsRefusedUnlessItIsStored(t *testing.T) {
	const (
		person   = `{"person":"m1","name":"Member 1","from":"0027-03-01"}`
		schedule = `{"schedule":"days","except":["0027-12-25"]}`
	)
	b := newBook(t)
	for _, step := range []string{"people/add " + person, `people/add {"person":"m2","until":"1899-12-31"}`, "schedules/add " + schedule} {
		if err := b.try(step); err == nil || !strings.Contains(err.Error(), "before 1900") {
			t.Errorf("%s: %v", step, err)
		}
	}

	for _, step := range []string{"people/add " + person, "schedules/add " + schedule} {
		same(t, "as an earlier release", b.edit(func(e *Edit) error { e.loading = true; return editOf(step)(e) }), nil)
	}
	b.Snapshot = b.reloaded()
	b.do("people/set "+person, "schedules/set "+schedule)
	same(t, "named", b.Mistyped(), "Member 1, the schedule days")
	b.do(`people/set {"person":"m1","from":"2027-03-01"}`, `schedules/set {"schedule":"days","except":[]}`)
	same(t, "named once mended", b.Mistyped(), "")
}
