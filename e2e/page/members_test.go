//go:build e2e

package page_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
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
	p.sees("Member list", "Held", "0 people", `"Renewal due" may limit access`)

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

func TestDoubtsAreSettledAndEditsAreWarnedOf(t *testing.T) {
	t.Parallel()
	var list atomic.Value
	serve := func(header string, rows ...string) {
		list.Store("Member ID,Name,Card no.,Groups," + header + "\n" + strings.Join(rows, "\n") + "\n")
	}
	const ann, bo = "1,Ann Lee,1,members,Active,", "2,Bo Wu,2,members,"
	serve("Status,Paid until", ann+"2099-01-01", bo+"Active,2020-01-01")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, list.Load()) }))
	t.Cleanup(server.Close)
	s := rig.StartSite(t, []int{5}, "REDBEE_MEMBERS_URL="+server.URL)
	s.MustCall("readers/set", `{"did":5,"name":"Front door","access":"gateway"}`)
	s.MustCall("groups/add", `{"group":"members","access":[{"readers":[5]}]}`)
	s.MustCall("members/fetch", nil)
	p := openTab(t, s.URL()+"/#/people")
	p.expectFailed("/members/fetch")
	p.sees("Current", "Last change", "Ann Lee")

	serve("Status,Covered", ann+"2099-01-01", bo+"Sabbatical,2099-01-01", "3,Cy Oak,no number,members,Active,2099-01-01")
	p.click("Fetch now")
	p.sees("Held", `"Paid until" was read before`)
	p.inspect("members-doubts")
	p.click("Review")
	p.sees("Only the list’s cancellations apply")
	p.inspect("members-doubts-review")
	p.click("Choose how: Covered")
	p.choose("Read Covered as", "Last day")
	p.sees("Accept the list as it is")
	p.click("Apply")
	p.click("Done")
	p.sees("Partly in doubt", "Sabbatical")
	p.click("Review")
	p.click("Lets in: “Sabbatical” under “Status”")
	p.click("Accept the list as it is")
	p.sees("1 person gains a door")
	p.inspect("members-doubts-accept")
	p.click("Apply")
	p.click("Done")
	p.sees("Current", "Bo Wu", "Faulty rows that a keeper has accepted")

	p.goTo("person?key=1")
	p.click("Disable")
	p.sees("next fetch can undo this change (status)")
	p.inspect("members-undone")
}
