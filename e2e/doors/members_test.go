//go:build e2e

package doors

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func memberList(t *testing.T, s *rig.Site) api.MembersStatus {
	return rig.Decode[api.MembersStatus](t, s.MustCall("members/status", nil))
}

// awaitFetch returns once a fetch that began after this call has ended.
func awaitFetch(t *testing.T, s *rig.Site) {
	t.Helper()
	for range 2 {
		last := fmt.Sprint(memberList(t, s).Fetched)
		rig.Eventually(t, "a fetch", func() bool { return fmt.Sprint(memberList(t, s).Fetched) != last })
	}
}

func TestASecondBuildingFollowsTheFirstAndOutlivesIt(t *testing.T) {
	t.Parallel()
	first := rig.StartGateway(t, "REDBEE_HTTP_PASSWORD=first's password")
	first.MustCall("groups/add", `{"group":"members"}`)
	first.MustCall("groups/add", `{"group":"office"}`)
	first.MustCall("tags/import", api.Import{CSV: "person,card,groups,readers\nm1,1,members,\nm2,2,members,\nm3,3,members,\nm4,4,members,\nm5,5,members,\nm6,6,office,5\n"})
	token := rig.Decode[struct{ Token string }](t, first.MustCall("accounts/add", `{"account":"annex","roles":["export"]}`)).Token
	lastUsed := func() string { return string(first.MustCall("accounts/list", nil)) }

	second := rig.StartSite(t, []int{5}, "REDBEE_MEMBERS_URL="+first.URL()+"/tags.csv", "REDBEE_MEMBERS_INTERVAL=100ms",
		"REDBEE_MEMBERS_TOKEN_FILE="+rig.WriteFile(t, "token", token+"\n"), "REDBEE_LOG_LEVEL=debug")
	second.MustCall("readers/set", `{"did":5,"access":"gateway","pins":{"1":{"role":"strike","ms":50}}}`)
	second.MustCall("groups/add", `{"group":"members","access":[{"readers":[5]}]}`)
	awaitFetch(t, second)
	rig.Equal(t, "a member", second.Swipe(5, 2).Reason, api.ReasonAllowed)
	rig.Equal(t, "someone with the first's reader 5, and a group that is unknown here", second.Swipe(5, 6).Reason, api.ReasonOtherReader)
	awaitFetch(t, second)

	audit, used, revision := first.MustCall("audit", nil), lastUsed(), second.Call("people/list", nil).Revision
	rig.Eventually(t, "the token's last use to move on", func() bool { return lastUsed() != used })
	awaitFetch(t, second)
	rig.Equal(t, "the first's audit after idle polls", string(first.MustCall("audit", nil)), string(audit))
	rig.Equal(t, "the second's revision after idle polls", second.Call("people/list", nil).Revision, revision)

	second.Freeze() // so that it sees none of the steps between
	first.MustCall("tags/set", `{"card":"2","blocked":true}`)
	first.MustCall("tags/set", `{"card":"3","blocked":true}`)
	first.MustCall("tags/remove", `{"card":"3"}`)
	first.MustCall("people/set", `{"person":"m4","banned":true}`)
	first.MustCall("people/set", `{"person":"m5","banned":true}`)
	first.MustCall("people/remove", `{"person":"m5"}`)
	second.Thaw()
	awaitFetch(t, second)
	shutOut := func(when string) {
		t.Helper()
		rig.Eventually(t, "the reader's own list", func() bool { sync := second.Reader(5).Sync; return sync != nil && sync.InSync })
		pulses := second.Readers.Rises(5, 1)
		for card, reason := range map[int]string{2: api.ReasonBlocked, 3: api.ReasonBlocked, 4: api.ReasonBanned, 5: api.ReasonBlocked} {
			rig.Equal(t, fmt.Sprint("tag ", card, when), second.Swipe(5, card).Reason, reason)
		}
		rig.Equal(t, "pulses of the strike"+when, second.Readers.Rises(5, 1), pulses)
		rig.Equal(t, "a member"+when, second.Swipe(5, 1).Reason, api.ReasonAllowed)
		second.Readers.WaitPulses(5, 1, pulses+1)
	}
	shutOut(" after the next fetch")
	rig.Equal(t, "people at the second", memberList(t, second).People, 6)

	first.Kill()
	second.WaitProblems("The member list can't be fetched")
	second.Kill()
	second.Up(5)
	second.WaitProblems("The member list can't be fetched")
	shutOut(" with the first dead")

	entries := string(second.MustCall("audit", `{"by":"members"}`))
	rig.Says(t, entries, "blocked: yes", "banned: yes")
	told := second.Log() + second.Sub.String() + entries + string(second.MustCall("settings", nil)) + second.Run("members", "fetch").Stderr
	for _, secret := range []string{token, first.URL() + "/", "tags.csv"} {
		rig.Equal(t, "the second tells "+secret, strings.Contains(told, secret), false)
	}
}

func TestAKeeperChoosesColumnsAndReleasesAHeldList(t *testing.T) {
	t.Parallel()
	var rows atomic.Int32
	rows.Store(12)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, "Member ID,Card no.,Renewal due\nlapsed,99,2020-01-01\n")
		for i := range rows.Load() {
			fmt.Fprintf(w, "m%[1]d,%[1]d,2099-01-01\n", i+1)
		}
	}))
	t.Cleanup(server.Close)
	s := rig.StartSite(t, []int{5}, "REDBEE_MEMBERS_URL="+server.URL)
	s.MustCall("readers/set", `{"did":5,"name":"Front door","access":"gateway"}`)
	s.MustCall("tags/add", `{"card":"50","person":"cleaner"}`)
	rig.Says(t, s.Run("members", "fetch").Stderr, `"Renewal due" may limit access`)
	rig.Says(t, s.MustRun("members"), "may limit access", "held")

	choose := []string{"members", "set", "--column", "Renewal due=until", "--default-readers", "Front door"}
	rig.Says(t, s.MustRun(append(choose, "--dry-run")...), "gained by 12 people", "dry run")
	rig.Equal(t, "a member after a dry run", s.Swipe(5, 1).Reason, api.ReasonUnknown)
	s.MustRun(choose...)
	rig.Equal(t, "a column that the file lacks", s.Call("members/set", `{"columns":{"Paid":"until"}}`).Error, api.CodeInvalid)
	rig.Equal(t, "no default readers, without force", s.Call("members/set", `{"default_readers":[]}`).Error, api.CodeNeedsForce)
	s.Kill()
	rows.Store(13)
	s.Up(5)
	s.MustRun("members", "fetch")
	rig.Equal(t, "a new member after a restart", s.Swipe(5, 13).Reason, api.ReasonAllowed)
	rig.Equal(t, "a lapsed one", s.Swipe(5, 99).Reason, api.ReasonExpired)

	rows.Store(6)
	rig.Says(t, s.Run("members", "fetch").Stderr, "7 people would lose a door")
	s.WaitProblems("waits for a keeper")
	rig.Says(t, s.MustRun("members", "fetch", "--dry-run"), "lost by 7 people", "--force --max-lost 7")
	rows.Store(5)
	rig.Says(t, s.Run("members", "fetch", "--force", "--max-lost", "7").Stderr, "8 people would lose a door")
	rig.Equal(t, "a member while the list is held", s.Swipe(5, 13).Reason, api.ReasonAllowed)
	s.MustRun("members", "fetch", "--force", "--max-lost", "8")
	rig.Equal(t, "the problem is left", strings.Contains(s.Problems(), "member list"), false)
	rig.Equal(t, "someone who has left", s.Swipe(5, 13).Reason, api.ReasonUnknown)
	rig.Equal(t, "someone who was added by hand", s.Swipe(5, 50).Reason, api.ReasonAllowed)
	rig.Says(t, s.Run("people", "remove", "m1").Stderr, "next fetch can undo this")
	rig.Says(t, string(s.MustCall("audit", `{"by":"local"}`)), "with force", "how the member list is read")
}

func TestAListedMemberCantBeErasedAndALeaverLeavesNoTrace(t *testing.T) {
	t.Parallel()
	const header, stayer, leaver = "Member ID,Name,Card no.,Status\n", "1,Ann Lee,1,Grace\n", "2,Quentin Zed,2,Active\n"
	var list atomic.Value
	list.Store(header + stayer + leaver)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, list.Load()) }))
	t.Cleanup(server.Close)
	data := t.TempDir()
	s := rig.StartSite(t, []int{5}, "REDBEE_MEMBERS_URL="+server.URL, "REDBEE_DATA_DIR="+data)
	s.MustCall("readers/set", `{"did":5,"access":"gateway"}`)
	rig.Says(t, s.MustRun("members", "set", "--default-readers", "5"), `"Grace" is not a word`, "--value")
	s.WaitProblems("rows that are in doubt")
	s.MustRun("members", "set", "--value", "Status:Grace=yes")
	s.MustRun("members", "set", "--value", "status:=no")
	rig.Says(t, s.MustRun("members"), "The last change", "Ann Lee", `--value "status:Grace=yes"`)
	s.MustCall("tags/add", `{"card":"9","person":"2"}`)
	rig.Says(t, s.Call("people/erase", `{"person":"2"}`).Message, "first take them off that list")
	s.MustCall("people/remove", `{"person":"1"}`)
	rig.Equal(t, "erasing a listed member who was removed", s.Call("people/erase", `{"person":"1"}`).Error, api.CodeInvalid)

	leaveAndReturn := func(meanwhile func()) string {
		list.Store(header + stayer)
		s.MustRun("members", "fetch")
		meanwhile()
		s.Kill()
		list.Store(header + stayer + leaver)
		s.Up(5)
		s.MustRun("members", "fetch")
		return s.Swipe(5, 9).Reason
	}
	rig.Equal(t, "the desk's fob after a return", leaveAndReturn(func() {}), api.ReasonAllowed)
	rig.Equal(t, "the desk's fob after an erasure", leaveAndReturn(func() {
		s.MustCall("people/erase", `{"person":"2"}`)
		rig.Equal(t, "the status names them", strings.Contains(string(s.MustCall("members/status", nil)), "Quentin"), false)
		files, _ := filepath.Glob(filepath.Join(data, "*.db*"))
		rig.Equal(t, "there is a database", len(files) > 0, true)
		for _, name := range files {
			stored, _ := os.ReadFile(name)
			rig.Equal(t, name+" names them", strings.Contains(string(stored), "Quentin"), false)
		}
	}), api.ReasonUnknown)
}
