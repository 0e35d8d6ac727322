package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

// serveSite answers every edit as a dry run, and returns a function that takes the edits that were sent.
func serveSite(t *testing.T) (edits func() []string) {
	t.Helper()
	sent := make(chan string, 100)
	serveOperations(t, func(operation, request string) api.Response {
		switch operation {
		case "readers/list":
			return api.Response{OK: true, Result: []byte(`{"items":[{"did":5,"name":"Front door"},{"did":7,"name":"Shed"},{"did":8,"name":"Shed"}]}`)}
		case "people/list", "whoami":
			return api.Response{OK: true}
		}
		sent <- operation + " " + strings.ReplaceAll(request, `"`, "")
		return api.Response{OK: true, Revision: "R1", Impact: &api.Impact{Lost: 9, Unlocks: []int{5}}}
	})
	return func() (all []string) {
		for len(sent) > 0 {
			all = append(all, <-sent)
		}
		return all
	}
}

func TestEveryEditHasADryRun(t *testing.T) {
	edits := serveSite(t)
	for _, line := range []string{
		"people add a", "people set a --name A", "people disable a", "people enable a", "people ban a", "people unban a", "people remove a",
		"people erase a --yes",
		"tags add --card 1", "tags enroll 5", "tags set --card 1 --label a", "tags block --card 1", "tags unblock --card 1", "tags remove --card 1",
		"groups add g", "groups set g --by-hand", "groups remove g", "schedules add s", "schedules set s --except=", "schedules remove s",
		"readers set 5 --restricted", "readers forget 5",
	} {
		status, stdout, stderr := typeLine(t.Context(), line+" --dry-run")
		want := "Access: gained by no one, lost by 9 people.\nWill stand unlocked at new times: Front door.\nThis was a dry run at revision R1: nothing was changed.\n"
		if sent := edits(); status != 0 || stdout != want || stderr != "" || len(sent) != 1 || !strings.Contains(sent[0], "dry_run:true") {
			t.Errorf("%s: status %d, sent %q\n%s%s", line, status, sent, stdout, stderr)
		}
		// A script is asked nothing, and sends its edit alone.
		status, _, stderr = typeLine(t.Context(), line)
		if sent := edits(); status != 0 || len(sent) != 1 || strings.Contains(sent[0], "dry_run") || strings.Contains(sent[0], "if_revision") {
			t.Errorf("%s: status %d, sent %q\n%s", line, status, sent, stderr)
		}
	}
}

func TestSubcommandsTakeAReadersName(t *testing.T) {
	edits := serveSite(t)
	for line, want := range map[string]string{
		"cmd front_door open":                                    "readers/command {did:5,cmd:open}",
		"readers set Front_door --name A":                        "readers/set {did:5,name:A}",
		"readers forget Front_door":                              "readers/forget {did:5}",
		"tags enroll Front_door":                                 "tags/enroll {did:5,seconds:30}",
		"tags set --card 1 --barred Front_door":                  "tags/set {card:1,barred:[5]}",
		"people add a --readers Front_door,7 --readers 8":        "people/add {person:a,readers:[5,7,8]}",
		"people set a --readers=":                                "people/set {person:a,readers:null}",
		"groups add g --access 7,Front_door@days":                "groups/add {group:g,access:[{readers:[7,5],schedule:days}]}",
		"history --reader Front_door --json":                     "history {limit:1000,did:5}",
		"audit --reader Front_door --json":                       "did:5",
		"access --reader Front_door --json":                      "did:5",
		"tags import - --default-readers Front_door":             "default_readers:[5]",
		"tags import - --column Way_in=reader:Front_door --json": "columns:{Way in:reader:5}",
	} {
		status, _, stderr := typeLine(t.Context(), line)
		if sent := edits(); status != 0 || !slices.ContainsFunc(sent, func(edit string) bool { return strings.Contains(edit, want) }) {
			t.Errorf("%s: status %d %s\n got %q\nwant %q", line, status, stderr, sent, want)
		}
	}
	for line, message := range map[string]string{
		"readers set x --name A": "not a reader's id", "cmd shed open": "give the id of one (7, 8)", "people add a --readers 5,Shed": "--readers: 2 readers are called",
	} {
		if status, _, stderr := typeLine(t.Context(), line); status != 2 || !strings.Contains(stderr, message) || len(edits()) > 0 {
			t.Errorf("%s: status %d, %s", line, status, stderr)
		}
	}
}

func TestATerminalAsksWhenOnlyTagsChange(t *testing.T) {
	if !isGrave(&api.Impact{Replaced: largeLoss + 1}) || isGrave(&api.Impact{Replaced: largeLoss}) {
		t.Error("people whose tags are all replaced don't count towards a large loss")
	}
	removedFobIsBack := api.ImpactItem{Change: api.ImpactGained, Person: "m1", DID: 5, TagOnly: true}
	if !changesAccess(&api.Impact{Items: []api.ImpactItem{removedFobIsBack}}) || changesAccess(&api.Impact{}) {
		t.Error("a restore that lets a tag in again isn't told from one that changes nothing")
	}
}
