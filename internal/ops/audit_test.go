package ops_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func (s *site) audit(request string) (lines []string) {
	s.t.Helper()
	for _, e := range list[api.AuditEntry](s, "audit", request).Items {
		lines = append(lines, fmt.Sprintf("%s %s %d: %s", e.By, e.Operation, e.DID, e.Summary))
	}
	return lines
}

func TestTheAuditHasCommandsWithTheirOutcome(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	keyholder := ops.Caller{Name: "keyholder", Roles: ops.Doors}
	for _, step := range []struct {
		caller        ops.Caller
		request, want string
	}{
		{keyholder, `{"did":5,"cmd":"open"}`, "keyholder readers/command 5: Command to Front door: open. It was done."},
		{keyholder, `{"did":5,"cmd":"sio 1:1"}`, "keyholder readers/command 5: Command to Front door: sio 1:1. It was not allowed."},
		{admin, `{"did":7,"cmd":"st 96 0 21 7 200"}`, "trustee readers/command 7: Command to Reader 7: st (a tag). It was done."},
		{admin, `{"did":7,"cmd":"rm 96 0 21 7 201"}`, "trustee readers/command 7: Command to Reader 7: rm (a tag). The reader refused it."},
		{admin, `{"did":7,"cmd":"rtr"}`, "trustee readers/command 7: Command to Reader 7: rtr. It was not sent, since it needs force."},
		{admin, `{"did":7,"cmd":"fw"}`, ""},
		{admin, `{"did":7,"cmd":"nonsense"}`, ""},
		{admin, `{"did":9,"cmd":"rfp 0"}`, "trustee readers/command 9: Command to Reader 9: rfp 0. It was not confirmed (timeout)."},
	} {
		before := len(s.audit(`{}`))
		s.Table.Call(t.Context(), step.caller, "readers/command", []byte(step.request))
		after := s.audit(`{}`)
		if got := strings.Join(after[:len(after)-before], "\n"); got != step.want {
			t.Errorf("%s:\n got %s\nwant %s", step.request, got, step.want)
		}
	}
	done := make(chan api.Response, 1)
	s.Table.ForMQTT("readers").Command("5", []byte("lock"), false, func(r api.Response) { done <- r })
	<-done
	s.must("doors/command", `{"cmd":"lockdown"}`)
	s.must("tags/export", ``)
	want := []string{
		"trustee tags/export 0: Exported all people and tags.", "trustee doors/command 5: Command to Front door: lockdown. It was done.",
		"mqtt readers/command 5: Command to Front door: lock. It was done.",
	}
	if got := s.audit(`{"limit":3}`); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	for request, want := range map[string]int{
		`{"by":"Keyholder"}`: 2, `{"by":"keyholder","did":7}`: 0, `{"did":7}`: 4, `{"person":"m007"}`: 1, `{"until":"2001-01-01"}`: 0,
		`{"since":"2001-01-01","did":9}`: 1, `{"since":"2999-01-01"}`: 0,
	} {
		if got := s.audit(request); len(got) != want {
			t.Errorf("%s: got %q, want %d entries", request, got, want)
		}
	}
}

func TestTheAuditTellsOfARestoreOnce(t *testing.T) {
	t.Parallel()
	first := newSite(t).furnish()
	backup := filepath.Join(t.TempDir(), "backup.db")
	if err := storage.BackupDir(t.Context(), first.dir, backup); err != nil {
		t.Fatal(err)
	}
	first.stop()
	if _, err := storage.Restore(first.dir, backup); err != nil {
		t.Fatal(err)
	}
	newSiteIn(t, first.dir).stop()
	got := newSiteIn(t, first.dir).audit(`{}`)
	if len(got) != 5 || !strings.HasPrefix(got[0], "local restore 0: Started on a restored backup.") {
		t.Errorf("got %q", got)
	}
}

func TestADoorsAndAMembersAuditHaveTheirGroupsChanges(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	s.must("people/add", `{"person":"outsider"}`)
	for _, step := range []struct{ operation, request, says, under string }{
		{"groups/set", `{"group":"members","access":[{"readers":[5]},{"readers":[7]}]}`, "Changed the group members", "all 7 member"},
		{"groups/set", `{"group":"members","access":[{"readers":[5],"schedule":"weekdays"}]}`, "Changed the group members", "all 5 7 member"},
		{"schedules/set", `{"schedule":"weekdays","except":["2999-01-01"]}`, "Changed the schedule weekdays", "all 5 member"},
		{"groups/set", `{"group":"members","by_hand":true}`, "Changed the group members", "all"},
	} {
		queries := map[string]string{"all": `{}`, "5": `{"did":5}`, "7": `{"did":7}`, "member": `{"person":"m007"}`, "outsider": `{"person":"outsider"}`}
		before := map[string]int{}
		for name, query := range queries {
			before[name] = len(s.audit(query))
		}
		s.must(step.operation, step.request)
		for name, query := range queries {
			all := s.audit(query)
			added, wanted := all[:len(all)-before[name]], slices.Contains(strings.Fields(step.under), name)
			if wanted && (len(added) != 1 || !strings.Contains(added[0], step.says)) || !wanted && len(added) > 0 {
				t.Errorf("%s, under %s: got %q", step.request, name, added)
			}
		}
	}
}
