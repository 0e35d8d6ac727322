//go:build e2e

package page_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestTheFetchedListIsSetUpAndReleased(t *testing.T) {
	t.Parallel()
	var rows atomic.Int32
	rows.Store(9)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, "Member ID,Name,Card no.,Renewal due\nm99,Member 99,99,2020-01-01\n")
		for i := range rows.Load() {
			fmt.Fprintf(w, "m%[1]d,Member %[1]d,%[1]d,2099-01-01\n", i+1)
		}
	}))
	t.Cleanup(server.Close)
	s := rig.StartSite(t, []int{5}, "REDBEE_MEMBERS_URL="+server.URL)
	s.MustCall("readers/set", `{"did":5,"name":"Front door","access":"gateway"}`)
	p := openTab(t, s.URL()+"/#/people")
	p.expectFailed("/members/fetch", "/members/set")
	p.sees("Member list", "Held", "0 people", "may limit access: “Renewal due”")

	p.click("Review")
	p.click("Read as last day: Renewal due")
	p.sees("People 10 New 0 Changed")
	p.click("Front door")
	p.sees("9 people gain a door")
	p.inspect("members-review")
	p.click("Apply")
	p.click("Done")
	p.seesNo("may limit access")

	rows.Store(2)
	p.click("Fetch now")
	p.sees("Held", "7 people lose a door")
	p.inspect("members-held")
	p.seesNo("use force")
	p.click("Review")
	p.sees("7 Removed")
	rows.Store(1)
	p.click("Apply")
	p.click("Apply the list")
	p.sees("nothing was applied", "8 Removed")
	p.click("Apply")
	p.click("Apply the list")
	p.click("Done")
	p.sees("Current", "2 people", "Showing 2 of 2")
	p.goTo("person?key=m1")
	p.sees("They come from the member list")
}
