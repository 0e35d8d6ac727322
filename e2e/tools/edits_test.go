//go:build e2e

package tools

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func startFrontDoor(t *testing.T) *rig.Site {
	t.Helper()
	s := rig.StartSite(t, []int{5})
	s.MustCall("readers/set", `{"did":5,"name":"Front door","access":"gateway","pins":{"1":{"role":"strike"}}}`)
	return s
}

func TestADryRunAndItsRevision(t *testing.T) {
	t.Parallel()
	s := startFrontDoor(t)
	s.MustCall("tags/add", `{"uid":"0100000007","person":"m007","name":"Member 7","readers":[]}`)
	grant := []string{"people", "set", "Member 7", "--readers", "front door"}
	want(t, s.Run(append(grant, "--dry-run")...), 0, "gained m007 Member 7 Front door never at any hour", "nothing was changed")
	rig.Equal(t, "a swipe after the dry run", s.Swipe(5, 7).Reason, api.ReasonOtherReader)

	rehearse := func() string {
		t.Helper()
		response := rig.Decode[api.Response](t, s.MustRun(append(grant, "--dry-run", "--json")...))
		rig.Equal(t, "gained", response.Impact.Gained, 1)
		return response.Revision
	}
	stale := rehearse()
	s.MustCall("people/add", `{"name":"Member 8"}`)
	request := fmt.Sprintf(`{"person":"m007","readers":[5],"if_revision":%q}`, stale)
	answer, err := http.Post(s.URL()+"/api/people/set", "application/json", strings.NewReader(request))
	rig.Must(t, err)
	rig.Must(t, answer.Body.Close())
	rig.Equal(t, "HTTP status for a stale revision", answer.StatusCode, http.StatusConflict)
	want(t, s.Run(append(grant, "--if-revision", stale, "--json")...), 1, `"error":"conflict"`)

	fresh := rehearse()
	rig.Equal(t, "a swipe after the refusals", s.Swipe(5, 7).Reason, api.ReasonOtherReader)
	s.MustRun(append(grant, "--if-revision", fresh)...)
	rig.Equal(t, "a swipe after the edit", s.Swipe(5, 7).Reason, api.ReasonAllowed)
}

func TestABlockOutlastsAnEnrolment(t *testing.T) {
	t.Parallel()
	s := startFrontDoor(t)
	s.MustCall("tags/add", `{"card":"7","person":"m007","blocked":true}`)
	s.MustCall("people/remove", `{"person":"m007"}`)
	rig.Equal(t, "a swipe with its person gone", s.Swipe(5, 7).Reason, api.ReasonBlocked)

	enrol := rig.StartProcess(t, rig.Command(t, s.Settings, "tags", "enroll", "Front door", "--name", "Member 8"))
	rig.Eventually(t, "the enrolment to take a swipe", func() bool {
		swipe := s.Swipe(5, 7)
		rig.Equal(t, "a swipe during or after the enrolment", swipe.Reason, api.ReasonBlocked)
		return swipe.PersonName == "Member 8"
	})
	rig.Equal(t, "exit status", enrol.Wait(), 0)
	rig.Says(t, enrol.Output(), "it was added as blocked")
	rig.Equal(t, "unlocks", s.Readers.Rises(5, 1), 0)

	s.MustRun("tags", "unblock", "--card", "7")
	rig.Equal(t, "a swipe once it is unblocked", s.Swipe(5, 7).Reason, api.ReasonAllowed)
}

func TestAnEditOnATerminalAsks(t *testing.T) {
	t.Parallel()
	s := startFrontDoor(t)
	s.MustRun("groups", "add", "members", "--access", "Front door")
	s.MustRun("schedules", "add", "always", "--window", "daily")
	join := func(n int) { s.MustCall("people/add", fmt.Sprintf(`{"name":"Member %d","groups":["members"]}`, n)) }
	for n := range 6 {
		join(n)
	}

	term := onTerminal(t, s.Settings, "readers", "set", "5", "--unlock-schedule", "always")
	term.expect("Will stand unlocked at new times: Front door.", "")
	term.expect("[y/N]", "\n")
	rig.Equal(t, "exit status after a no", term.Wait(), 1)
	rig.Equal(t, "the unlock schedule after a no", s.Reader(5).Settings.UnlockSchedule, "")

	term = onTerminal(t, s.Settings, "groups", "set", "members", "--access", "")
	term.expect("lost by 6 people", "")
	join(6)
	term.expect("[y/N]", "y\n")
	term.expect("lost by 7 people", "")
	s.MustCall("schedules/remove", `{"schedule":"always"}`) // which changes nothing of the impact
	term.expect("[y/N]", "y\n")
	rig.Equal(t, "exit status after a yes", term.Wait(), 0)
	rig.Says(t, string(s.MustCall("groups/list", nil)), `"access":[]`)

	term = onTerminal(t, s.Settings, "tags", "add", "--card", "9", "--person", "Membr 1")
	term.expect(`There is no person "Membr 1"`, "\n")
	rig.Equal(t, "exit status for a mistyped name", term.Wait(), 1)
	rig.Equal(t, "exit status of a small edit", onTerminal(t, s.Settings, "people", "ban", "Member 1").Wait(), 0)
	rig.Says(t, s.MustRun("people", "list", "--group", "members"), "banned")
}
