package app

import (
	"net/http"
	"slices"
	"strings"
	"testing"
)

const (
	everyAccount = "view doors people export trainer admin"
	everyone     = "stranger " + everyAccount
)

// permissions is written by hand from docs/keepers.md, and must never be made from the rows that it
// checks. Each operation and route needs a line. Most requests are empty: one that is let through
// may fail in any other way.
var permissions = []struct{ what, request, allowed string }{
	{"status", "", everyAccount},
	{"whoami", "", everyAccount},
	{"settings", "", "admin"},
	{"scan", `{"limit":-1}`, "admin"},

	{"readers/list", "", everyAccount},
	{"readers/set", "", "admin"},
	{"readers/forget", "", "admin"},
	{"readers/move", "", "admin"},
	{"readers/add", "", "admin"},
	{"readers/renumber", "", "admin"},
	{"readers/command", `{"did":99,"cmd":"open"}`, "doors admin"},
	{"readers/command", `{"did":99,"cmd":"unlock 5m"}`, "doors admin"},
	{"readers/command", `{"did":99,"cmd":"lock"}`, "doors admin"},
	{"readers/command", `{"did":99,"cmd":"lockdown"}`, "doors admin"},
	{"readers/command", `{"did":99,"cmd":"stop"}`, "doors admin"},
	{"readers/command", `{"did":99,"cmd":"sio 1:1","force":true}`, "admin"},
	{"readers/command", `{"did":99,"cmd":"pulse 2"}`, "admin"},
	{"readers/command", `{"did":99,"cmd":"ls"}`, "admin"},
	{"readers/command", `{"did":99,"cmd":"st ` + memberTag + `"}`, "admin"},
	{"doors/command", "", "doors admin"},
	{"alarms/list", "", everyAccount},
	{"alarms/dismiss", "", "doors admin"},
	{"notify/test", "", "admin"},

	{"people/add", "", "people admin"},
	{"people/set", `{"person":"m007","add_groups":["laser"]}`, "people trainer admin"},
	{"people/set", `{"person":"m007","remove_groups":[" LASER"]}`, "people trainer admin"},
	{"people/set", `{"person":"m007","add_groups":["laser","keyholders"]}`, "people admin"},
	{"people/set", `{"person":"m007","remove_groups":["keyholders"],"dry_run":true}`, "people admin"},
	{"people/set", `{"person":"m007","add_groups":["no such group"]}`, "people admin"},
	{"people/set", `{"person":"m007","groups":["laser"]}`, "people admin"},
	{"people/set", `{"person":"m007","add_groups":["laser"],"enabled":true}`, "people admin"},
	{"people/set", `{"person":"m007","add_groups":["laser"],"Readers":[5]}`, "people admin"},
	{"people/set", `{"person":"m007"}`, "people admin"},
	{"people/remove", "", "people admin"},
	{"people/erase", "", "admin"},
	{"people/list", "", "people export trainer admin"},
	{"people/list", `{"group":"laser"}`, "people export trainer admin"},
	{"people/list", `{"group":"keyholders"}`, "people export admin"},

	{"tags/add", "", "people admin"},
	{"tags/set", "", "people admin"},
	{"tags/remove", "", "people admin"},
	{"tags/list", "", "people export admin"},
	{"tags/enroll", "", "people admin"},
	{"tags/import", "", "people admin"},
	{"tags/export", "", "export admin"},
	{"members/status", "", "people admin"},
	{"members/fetch", "", "people admin"},
	{"members/set", "", "people admin"},

	{"groups/add", "", "people admin"},
	{"groups/set", "", "people admin"},
	{"groups/remove", "", "people admin"},
	{"groups/list", "", "people export admin"},
	{"schedules/add", "", "people admin"},
	{"schedules/set", "", "people admin"},
	{"schedules/set", `{"schedule":"open days","windows":[{"days":["mon"],"from":"08:00","to":"09:00"}],"dry_run":true}`, "admin"},
	{"schedules/remove", "", "people admin"},
	{"schedules/list", "", "people export admin"},
	{"sync/list", "", "people export admin"},
	{"sync/review", "", "admin"},
	{"sync/accept", "", "admin"},

	{"history", "", everyAccount},
	{"history", `{"uid":"` + memberUID + `"}`, "people export admin"},
	{"sessions/list", "", everyAccount},
	{"sessions/list", `{"uid":"` + memberUID + `"}`, "people export admin"},
	{"sessions/hours", "", everyAccount},
	{"sessions/hours", `{"uid":"` + memberUID + `"}`, "people export admin"},
	{"history/counts", "", everyAccount},
	{"history/counts", `{"uid":"` + memberUID + `"}`, "people export admin"},
	{"audit", "", "admin"},
	{"access/list", "", "people export admin"},

	{"accounts/add", "", "admin"},
	{"accounts/set", `{"account":"view","roles":[]}`, "admin"},
	{"accounts/remove", "", "admin"},
	{"accounts/list", "", "admin"},

	{"GET /", "", everyAccount},
	{"GET /live", "", everyAccount},
	{"GET /metrics", "", everyAccount},
	{"GET /session", "", everyAccount},
	{"GET /openapi.json", "", everyAccount},
	{"GET /hours.csv", "", everyAccount},
	{"GET /hours.csv?uid=" + memberUID, "", "people export admin"},
	{"GET /sessions.csv", "", everyAccount},
	{"GET /sessions.csv?uid=" + memberUID, "", "people export admin"},
	{"GET /history.csv", "", everyAccount},
	{"GET /history.csv?uid=" + memberUID, "", "people export admin"},
	{"GET /tags.csv", "", "export admin"},
	{"GET /access.csv", "", "people export admin"},
	{"GET /audit.csv", "", "admin"},
	{"GET /backup", "", "admin"},

	{"GET /health", "", everyone},
	{"GET /login", "", everyone},
	{"POST /login", `{"password":"` + sharedPassword + `"}`, everyone},
	{"POST /logout", "", everyone},
	{"GET /js/main.js", "", everyone},
	{"GET /api/status", "", everyone}, // which is told to use POST
}

// examples are the lines that stand for the routes whose patterns are no address.
var examples = map[string]string{
	"POST /api/{operation...}": "status", "GET /api/{operation...}": "GET /api/status", "GET /{$}": "GET /", "GET /": "GET /js/main.js",
}

func TestEveryRoleReachesWhatItWasGivenAndNoMore(t *testing.T) {
	t.Parallel()
	c := newClub(t)
	c.shared().must("schedules/add", `{"schedule":"open days"}`)
	c.shared().must("readers/set", `{"did":5,"unlock_schedule":"open days"}`)
	users := map[string]user{"stranger": c.stranger(), "trainer": c.script("trainer", `"groups":["laser"]`)}
	for _, role := range []string{"view", "doors", "people", "export", "admin"} {
		users[role] = c.script(role, `"roles":["`+role+`"]`)
	}

	served := c.web.Routes()
	for _, operation := range c.Table.Operations() {
		served = append(slices.Clip(served), operation.Name)
	}
	listed := map[string]bool{}
	for _, line := range permissions {
		listed[line.what] = true
	}
	for _, what := range served {
		if example, isPattern := examples[what]; isPattern {
			what = example
		}
		if !listed[what] {
			t.Errorf("%s has no line in the table of permissions", what)
		}
	}

	for _, line := range permissions {
		for name, u := range users {
			status, answer := u.send(line.what, line.request)
			refusal := http.StatusForbidden
			if name == "stranger" {
				refusal = http.StatusUnauthorized
			}
			switch allowed := slices.Contains(strings.Fields(line.allowed), name); {
			case strings.Contains(answer, "there is no operation"), strings.Contains(answer, "404 page"):
				t.Errorf("%s is not served", line.what)
			case allowed && (status == http.StatusForbidden || status == http.StatusUnauthorized), !allowed && status != refusal:
				t.Errorf("%s %s as %s: got %d %.200s, but it is for: %s", line.what, line.request, name, status, answer, line.allowed)
			}
		}
	}
}

func holdsTag(text string) bool {
	return slices.ContainsFunc([]string{memberUID, "01:02:6F", memberCard[2:], memberTag}, func(number string) bool { return strings.Contains(text, number) })
}

func TestOnlyPeopleAndExportSeeOrFindATagsNumber(t *testing.T) {
	t.Parallel()
	c := newClub(t)
	blind, sighted := c.script("blind", `"roles":["doors"],"groups":["laser"]`), c.script("sighted", `"roles":["export"]`)
	blindFeed, sightedFeed := blind.follow(), sighted.follow()
	if err := c.readers.Do("swipe 5 " + memberUID); err != nil {
		t.Fatal(err)
	}
	if heard := blindFeed(`"type":"swipe"`); holdsTag(heard) || !strings.Contains(heard, "Member 7") || !holdsTag(sightedFeed(`"type":"swipe"`)) {
		t.Errorf("the feeds don't differ in the tag alone: %s", heard)
	}

	for _, line := range permissions {
		hasExample := strings.HasSuffix(line.what, "/openapi.json") // which is the member's number
		if _, answer := blind.send(line.what, line.request); holdsTag(answer) && !holdsTag(line.request) && !hasExample {
			t.Errorf("%s %s shows a tag's number: %.400s", line.what, line.request, answer)
		}
	}
	for _, what := range []string{"history", "GET /history.csv", "people/list"} {
		blind.expect(http.StatusOK, "Member 7", what, "")
		if _, answer := sighted.send(what, ""); !holdsTag(answer) {
			t.Errorf("%s has no tag's number to hide: %s", what, answer)
		}
	}
	for _, operation := range []string{"history", "history/counts", "people/list"} {
		blind.expect(http.StatusOK, `"items":[{`, operation, `{"search":"member 7"}`)
		for _, search := range []string{memberUID, memberCard, memberTag, "6f6c", "111,27706"} {
			sighted.expect(http.StatusOK, `"items":[{`, operation, `{"search":"`+search+`"}`)
			blind.expect(http.StatusOK, `"items":[],"total":0`, operation, `{"search":"`+search+`"}`)
		}
	}
}

func TestATrainerLearnsOnlyNamesAndTheirOwnGroups(t *testing.T) {
	t.Parallel()
	c := newClub(t)
	c.shared().must("groups/set", `{"group":"laser","access":[{"readers":[5]}]}`)
	c.shared().must("groups/set", `{"group":"keyholders","access":[]}`)
	trainer := c.script("trainer", `"groups":["Laser"]`)
	const joined = `{"person":"m007","name":"Member 7","groups":["laser"]}`

	trainer.expect(http.StatusOK, `"items":[{"person":"m007","name":"Member 7","groups":[]}]`, "people/list", "")
	for _, search := range []string{"keyholders", "blue fob"} {
		trainer.expect(http.StatusOK, `"total":0`, "people/list", `{"search":"`+search+`"}`)
	}
	rehearsal := trainer.expect(http.StatusOK, `"result":`+joined, "people/set", `{"person":"m007","add_groups":["laser"],"dry_run":true}`)
	if !strings.Contains(rehearsal, `"gained":1`) || !strings.Contains(rehearsal, `"items":[]`) {
		t.Errorf("the impact has more or less than its counts: %s", rehearsal)
	}
	trainer.expect(http.StatusOK, `"result":`+joined, "people/set", `{"person":"m007","add_groups":["laser"]}`)
	c.shared().expect(http.StatusOK, `"groups":["keyholders","laser"]`, "people/list", "")
}
