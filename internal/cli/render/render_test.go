package render

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestNoControlCharacterGetsThrough(t *testing.T) {
	const name = "a\x1b[2J\r\t\x07\x7f\u009b\u202ez"
	tag := api.Tag{Person: name, PersonName: name, Label: name}
	reader := api.ReaderState{Name: name, Firmware: new(name), Sync: &api.SyncState{}, Settings: api.ReaderSettings{UnlockSchedule: name}}
	quoted, err := JSON(name)
	var back string
	if err != nil || json.Unmarshal([]byte(quoted), &back) != nil || back != name {
		t.Errorf("JSON changed the text: %s, %v", quoted, err)
	}
	readers := make(chan api.ReaderState, 1)
	readers <- api.ReaderState{Name: name, Online: true}
	close(readers)
	var progress strings.Builder
	Scanning(&progress, readers)
	_, found, _ := strings.Cut(progress.String(), "Found")
	found, _, _ = strings.Cut(found, "\n")

	for i, text := range []string{
		quoted, found, Lines(name), Result([]byte(quoted)), Result([]byte(`{"info":` + quoted + `}`)),
		Status(nil, api.BridgeState{Problems: []string{name}}),
		Reader(reader), Readers([]api.ReaderState{reader}), Unconfirmed([]api.ReaderState{reader}),
		People(nil, []api.Person{{Name: name, Groups: []string{name}}}), Tags(nil, []api.Tag{tag}),
		Groups(Names{5: name}, []api.Group{{Access: []api.Grant{{Readers: []int{5}}}}}), Groups(nil, []api.Group{{Group: name}}), Schedules(nil, []api.Schedule{{Schedule: name}}),
		Message(&api.Error{Text: name}, nil), Sync(nil, []api.ListDiff{{Add: []api.Tag{tag}}}),
		Import(nil, api.ImportResult{Preview: []api.ImportedTag{{Tag: tag}}, Notes: []string{name},
			PeoplePreview: []api.ImportedPerson{{Name: name, Values: []api.ValueChange{{Was: name, Now: name}}}},
			Columns:       []api.ImportColumn{{Header: name, Proposed: "until"}}}, &api.Impact{Items: []api.ImpactItem{{Name: name}}}),
		History(slices.Values([]api.Event{{ReaderName: name, PersonName: name}})),
	} {
		if strings.ContainsAny(text, "\x1b\r\t\x07\x7f\u009b\u202e") || !strings.Contains(text, "[2J") {
			t.Errorf("output %d: %q", i, text)
		}
	}
}

var doors = Names{5: "Front door", 7: "Workshop"}

func TestLayout(t *testing.T) {
	for got, want := range map[string]string{
		Groups(doors, []api.Group{{Group: "工房会員"}, {Group: "cafe\u0301", Access: []api.Grant{{Readers: []int{5, 7}, Schedule: "days"}, {Readers: []int{9}}}}}): "" +
			"GROUP     ACCESS\n工房会員  -\ncafe\u0301      Front door, Workshop during days; Reader 9\n",
		days([]string{"sun", "mon", "tue", "wed", "sat"}):         "mon-wed,sat,sun",
		dates([]string{"2027-12-24", "2027-12-31", "2028-01-01"}): "2027-12-24,2027-12-31..2028-01-01",
		Result(nil):                     "ok\n",
		Result([]byte(`5`)):             "5\n",
		Result([]byte(`{"3":0,"1":1}`)): "1:  1\n3:  0\n",
		Sync(doors, []api.ListDiff{{DID: 5}, {DID: 7, Read: true}}): "READER      STORED  STATE\nFront door  -       not read yet\nWorkshop    0       in sync\n",
	} {
		if got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestRefusalsUseFlagsAndSubcommands(t *testing.T) {
	hasFlag := func(name string) bool { return name == "force" || name == "held-open" }
	for given, want := range map[api.Error]string{
		{Message: "as it is: tags/set"}:                                                   "as it is: tags/set",
		{Code: api.CodeInvalid, Field: "held_open_s", Text: "give less"}:                  "--held-open: give less",
		{Code: api.CodeInvalid, Field: "days", Text: "give one"}:                          "days: give one",
		{Text: `there is a group "tags/set"`, Advice: "change it with groups/set"}:        `there is a group "tags/set": change it with 'redbee groups set'`,
		{Code: api.CodeNeedsForce, Text: "on Workshop, rst resets it", Advice: "send it"}: "on Workshop, rst resets it: if you mean that, add --force",
		{Code: api.CodeNeedsForce, Field: "columns", Message: "say how to read them"}:     "say how to read them",
	} {
		if got := Message(&given, hasFlag); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestTablesSayWhoAndHowMany(t *testing.T) {
	for got, want := range map[string]string{
		History(slices.Values([]api.Event{{Type: api.EventDoor, By: "trustee"}})):    "trustee",
		Reader(api.ReaderState{Sync: &api.SyncState{People: 303, OfflinePeople: 3}}): "3 of 303 people can get in while the gateway is down",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}
