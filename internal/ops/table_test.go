package ops_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
)

func TestRequestsAreDecodedStrictly(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	for _, c := range []struct{ operation, request, id, code, message string }{
		{"people/list", ``, ``, "", ""},
		{"people/list", "\xef\xbb\xbf {\"id\":\"a\"}\r\n", `"a"`, "", ""},
		{"people/list", `{"id":null,"person":7}`, ``, "", ""},
		{"tags/set", `{"id":-1.5,"card":40856634,"label":"spare"}`, `-1.5`, "", ""},
		{"people/list", `{"id":7,"serach":"x"}`, `7`, api.CodeInvalid, `no field "serach"`},
		{"people/list", `{"dry_run":true}`, ``, api.CodeInvalid, `no field "dry_run"`},
		{"people/list", `{"limit":"5"}`, ``, api.CodeInvalid, "limit: give a whole number"},
		{"people/list", `{"limit":1001}`, ``, api.CodeInvalid, "1 to 1000"},
		{"people/list", `{"id":{}}`, ``, api.CodeInvalid, "id: give a string or a number"},
		{"people/list", `{"id":"` + strings.Repeat("x", 200) + `"}`, ``, api.CodeInvalid, "at most 200 bytes"},
		{"people/list", `[]`, ``, api.CodeInvalid, "a JSON object"},
		{"people/list", `{"search":`, ``, api.CodeInvalid, "not valid JSON"},
		{"people/list", "{\"search\":\"\xff\"}", ``, api.CodeInvalid, "not UTF-8"},
		{"people/set", `{"person":"m007","enabled":"no"}`, ``, api.CodeInvalid, "give true or false"},
		{"people/set", `{"person":"m007","dry_run":"yes"}`, ``, api.CodeInvalid, "dry_run: give true or false"},
		{"readers/set", `{"did":5,"pins":{"1":{"rol":"strike"}}}`, ``, api.CodeInvalid, `no field "rol"`},
		{"readers/command", `{"id":3,"did":0,"cmd":"open"}`, `3`, api.CodeInvalid, "a reader's id"},
		{"audit", `{"since":"Tuesday"}`, ``, api.CodeInvalid, "since:"},
		{"audit", `{"after":"x"}`, ``, api.CodeInvalid, "after:"},
		{"people/lists", `{"id":4}`, `4`, api.CodeNotFound, "people/list, "},
	} {
		if r := s.call(c.operation, c.request); string(r.ID) != c.id || r.Error != c.code || r.OK != (c.code == "") || !strings.Contains(r.Message, c.message) {
			t.Errorf("%s %.60s: got the id %s, %q, %q", c.operation, c.request, r.ID, r.Error, r.Message)
		}
	}
}

func TestEveryRowHasItsLimit(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, o := range s.Table.Operations() {
		limit := 64 << 10
		if o.Name == "tags/import" {
			limit += 86 << 20
		}
		const request = `{"a_wrong_field":1,"csv":"x"}`
		full := request + strings.Repeat(" ", limit-len(request))
		if r := s.call(o.Name, full); !strings.Contains(r.Message, "a_wrong_field") {
			t.Errorf("%s at its limit: %s", o.Name, r.Message)
		}
		if r := s.call(o.Name, full+" "); r.Error != api.CodeInvalid || !strings.Contains(r.Message, "is at most") {
			t.Errorf("%s past its limit: %s", o.Name, r.Message)
		}
	}
}

// leastControl is what MQTT_CONTROL must be, by the rule in the docs and not by the rows.
func leastControl(name string) string {
	if name == "readers/add" {
		return "never"
	}
	switch subject, _, _ := strings.Cut(name, "/"); subject {
	case "accounts", "whoami":
		return "never"
	case "status", "scan", "readers", "doors", "alarms":
		return "readers"
	}
	return "all"
}

func TestMQTTControlCoversEveryRow(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	controls := []string{"none", "readers", "all", "never"}
	for level, control := range controls[:3] {
		requests := s.Table.ForMQTT(control)
		t.Cleanup(background(requests.Run))
		answers := make(chan api.Response, 1)
		respond := func(r api.Response) { answers <- r }
		for _, o := range s.Table.Operations() {
			want := api.CodeForbidden
			if level >= slices.Index(controls, leastControl(o.Name)) {
				want = api.CodeInvalid // it got as far as being read
			}
			for retained, want := range map[bool]string{false: want, true: api.CodeRetained} {
				requests.Request(o.Name, []byte(`{"id":7,"no_such_field":1}`), retained, respond)
				if r := <-answers; r.Error != want || string(r.ID) != "7" {
					t.Errorf("%s under %s, retained %v: got %q with the id %s, want %q", o.Name, control, retained, r.Error, r.ID, want)
				}
			}
		}
		requests.Command("5", []byte("fw"), false, respond)
		if r := <-answers; r.OK != (control != "none") {
			t.Errorf("a command under %s: %+v", control, r)
		}
	}
}

// contents is all that an edit can change.
func (s *site) contents() (all []string) {
	for _, name := range []string{"people/list", "groups/list", "schedules/list", "audit"} {
		r := s.must(name, ``)
		all = append(all, r.Revision, string(r.Result))
	}
	for _, r := range list[api.ReaderState](s, "readers/list", ``).Items {
		all = append(all, r.Name)
	}
	return all
}

func TestEveryEditTakesTheOptions(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	edits := []struct {
		operation, fields string
		gained, lost      int
	}{
		{"readers/set", `"did":7,"name":"Workshop","access":"gateway"`, 1, 0},
		{"schedules/add", `"schedule":"nights"`, 0, 0},
		{"schedules/set", `"schedule":"weekdays","windows":[{"days":["sat"],"from":"08:00","to":"18:00"}]`, 1, 1},
		{"schedules/remove", `"schedule":"nights"`, 0, 0},
		{"groups/add", `"group":"guests"`, 0, 0},
		{"groups/set", `"group":"members","access":[{"readers":[5]}]`, 0, 1},
		{"groups/remove", `"group":"guests"`, 0, 0},
		{"people/add", `"person":"m008","readers":[5]`, 1, 0},
		{"people/set", `"person":"m008","enabled":false`, 0, 1},
		{"tags/add", `"card":"0000000009","person":"m009"`, 1, 0},
		{"tags/set", `"card":"0000000009","label":"spare"`, 0, 0},
		{"tags/import", `"csv":"card,person,readers\n0000000010,m010,5\n"`, 1, 0},
		{"people/remove", `"person":"m010"`, 0, 1},
		{"tags/add", `"card":"0000000011","person":"m008"`, 0, 0},
		{"tags/remove", `"card":"0000000011"`, 0, 0},
		{"readers/forget", `"did":7`, 0, 1},
	}
	for _, e := range edits {
		before, revision := s.contents(), s.must("people/list", ``).Revision
		dry := s.must(e.operation, `{`+e.fields+`,"dry_run":true}`)
		if dry.Impact == nil || dry.Impact.Gained != e.gained || dry.Impact.Lost != e.lost || dry.Revision != revision {
			t.Errorf("%s, dry: got %+v at %q", e.operation, dry.Impact, dry.Revision)
		}
		if r := s.call(e.operation, `{`+e.fields+`,"if_revision":"stale"}`); r.Error != api.CodeConflict {
			t.Errorf("%s at a stale revision: got %q", e.operation, r.Error)
		}
		if e.lost > 0 {
			if r := s.call(e.operation, `{`+e.fields+`,"max_lost":0}`); r.Error != api.CodeNeedsForce {
				t.Errorf("%s past max_lost: got %q", e.operation, r.Error)
			}
		}
		if after := s.contents(); !reflect.DeepEqual(before, after) {
			t.Errorf("%s changed something when it should not:\n%s\n%s", e.operation, before, after)
		}
		done := s.must(e.operation, `{`+e.fields+`,"max_lost":1,"if_revision":"`+revision+`"}`)
		if done.Revision == revision || done.Revision != s.must("people/list", ``).Revision {
			t.Errorf("%s: the revision went from %q to %q", e.operation, revision, done.Revision)
		}
		if newest := s.audit(`{"limit":1}`)[0]; !strings.HasPrefix(newest, "trustee "+e.operation+" ") {
			t.Errorf("%s: the audit ends with %q", e.operation, newest)
		}
	}
}

func TestARowNeedsARole(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a row without a role was added")
		}
	}()
	new(ops.Table).Add(ops.Operation{Name: "open", Summary: "Open.", Handler: ops.Handle(func(*ops.Call, ops.None) (ops.None, error) { return ops.None{}, nil })})
}
