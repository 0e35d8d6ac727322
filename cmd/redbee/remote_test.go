package main

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
	"github.com/redbee-rfid/redbee/internal/web"
)

// serveOperations points the subcommands at an HTTP face with these operations behind it.
func serveOperations(t *testing.T, call func(operation, request string) api.Response, problems ...string) {
	t.Helper()
	server, err := web.Listen(web.Config{
		Listen: "127.0.0.1:0", Accounts: accounts.New(accounts.Config{Password: "secret"}),
		Health: func() []string { return problems },
		Call: func(_ context.Context, _ ops.Caller, operation string, request []byte) api.Response {
			return call(operation, string(request))
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	go server.Run(t.Context())
	t.Setenv("REDBEE_HTTP_LISTEN", server.Addr())
	t.Setenv("REDBEE_HTTP_PASSWORD", "secret")
}

// typeLine runs a command line in which _ stands for a space inside an argument.
func typeLine(ctx context.Context, line string) (status int, stdout, stderr string) {
	args := strings.Fields(line)
	for i := range args {
		args[i] = strings.ReplaceAll(args[i], "_", " ")
	}
	var out, errs strings.Builder
	root := newRoot()
	root.SetArgs(args)
	root.SetIn(strings.NewReader("card\n1\n"))
	root.SetOut(&out)
	root.SetErr(&errs)
	return execute(ctx, root), out.String(), errs.String()
}

func TestSubcommandsSendWhatWasTyped(t *testing.T) {
	sent := make(chan string, 100)
	serveOperations(t, func(operation, request string) api.Response {
		sent <- operation + " " + strings.ReplaceAll(request, `"`, "")
		if operation == "people/list" {
			return api.Response{OK: true, Result: []byte(`{"items":[{"person":"m042","name":"Member 42"}]}`)}
		}
		if request == `{"limit":1,"did":7,"type":"swipe"}` {
			return api.Response{OK: true, Result: []byte(`{"items":[{"uid":"01026F6C3A"}]}`)}
		}
		return api.Response{OK: true}
	})
	for line, want := range map[string]string{
		"readers set 5 --name Front_door --pin 1=strike,high,3s --pin 3= --held-open 2m --forced-alarm --unlock-schedule=": "readers/set " +
			"{did:5,name:Front door,held_open_s:120,forced_alarm:true,unlock_schedule:null,pins:{1:{role:strike,active:high,ms:3000},3:null}}",
		"readers set 5 --hold-time 1.5s --pin-name 2=Lamp,_left --pin 2=output --pin-restore 2=false --pin-debounce 3=50ms --pin-class 3=": "readers/set " +
			"{did:5,pins:{2:{role:output,name:Lamp, left,restore:false},3:{class:null,debounce_ms:50}},hold_ms:1500}",
		"tags name Jazz_playlist --reader 7": "tags/add {uid:01026F6C3A,name:Jazz playlist,readers:[]}",
		"readers forget 5":                   "readers/forget {did:5}",
		"scan":                               "scan {limit:1000}",
		"cmd 5 sio 1:1 2:0 --force":          "readers/command {did:5,cmd:sio 1:1 2:0,force:true}",
		"cmd 5 open --swipe e1":              "readers/command {did:5,cmd:open,swipe:e1}",
		"people add --name A --readers 5,7":  "people/add {name:A,readers:[5,7]}",
		"people set member_42 --until=":      "people/set {person:m042,until:null}",
		"people disable m042":                "people/set {person:m042,enabled:false}",
		"people remove m042":                 "people/remove {person:m042}",
		"tags list blue fob":                 "tags/list {limit:1000,search:blue fob}",
		"tags add --card 12 --name Blue_fob": "tags/add {card:12,name:Blue fob}",
		"tags block 128 64 246 54 92":        "tags/set {uid:01026F6C3A,blocked:true}",
		"tags unblock --uid 0102030405":      "tags/set {uid:0102030405,blocked:false}",
		"tags remove 01026f6c3a":             "tags/remove {uid:01026F6C3A}",
		"tags enroll 5 --wait 1m --name A":   "tags/enroll {did:5,seconds:60,name:A}",
		"tags import - --dry-run":            "tags/import {csv_base64:Y2FyZAoxCg==,dry_run:true}",
		"people ban m042":                    "people/set {person:m042,banned:true}",
		"people list --group g":              "people/list {limit:1000,group:g}",
		"groups set g --by-hand":             "groups/set {group:g,by_hand:true}",
		"sync accept --dry-run":              "sync/accept {dry_run:true}",
		"sync accept":                        "sync/accept {}",

		"people set m042 --add-groups a,b --remove-groups c":                 "people/set {person:m042,add_groups:[a,b],remove_groups:[c]}",
		"people add g1 --from-time 09:00 --until-time 17:00":                 "people/add {person:g1,from_time:09:00,until_time:17:00}",
		"readers set 5 --restricted --store-dated=false":                     "readers/set {did:5,restricted:true,store_dated:false}",
		"readers set 5 --pin 1=machine --session-max 2h --force":             "readers/set {did:5,pins:{1:{role:machine}},session_max_s:7200,force:true}",
		"groups add g --access 5,7@days --access 9":                          "groups/add {group:g,access:[{readers:[5,7],schedule:days},{readers:[9]}]}",
		"schedules set s --window sat_8-12 --except=":                        "schedules/set {schedule:s,windows:[{days:[sat],from:08:00,to:12:00}],except:null}",
		"history --csv --without lift":                                       "history {limit:1000,without:lift}",
		"history --csv --from-time 22:00 --until-time 06:00":                 "history {limit:1000,from_time:22:00,until_time:06:00,nights:true}",
		"history --refused --reader 5 --person Member_42 --since 2027-01-04": "history {limit:1000,did:5,person:m042,granted:false,since:2027-01-04,without:lift,sentences:true}",
	} {
		status, _, stderr := typeLine(t.Context(), line)
		var requests []string
		for len(sent) > 0 {
			requests = append(requests, <-sent)
		}
		if status != 0 || !slices.Contains(requests, want) {
			t.Errorf("%s: status %d %s\n got %q\nwant %q", line, status, stderr, requests, want)
		}
	}

	for line, message := range map[string]string{
		"readers set 5": "nothing to change", "people set a --add-groups=": "give a value", "readers sett": "unknown command",
		"readers set 5 --name Front door": "quotes", "readers set 5 --pin 1=strike --pin 1=low": "twice",
		"readers set 5 --hold-time 500": "with its unit", "readers set 5 --pin-name Lamp": "PIN=NAME", "readers set 5 --pin 2= --pin-name 2=A": "no others",
		"cmd 5": "missing", "cmd 5 open --swipe=": "give a value", "people add --enabled false": "equals sign",
		"tags block": "name one tag", "tags block 0040856634": "--card 0040856634", "tags block --card 1 --card 2": "name one tag",
		"schedules set s --window sat --add-except=": "give a value", "history --since soon": "yesterday", "history --granted --refused": "not both", "schedules add s --window mon_9-5": "night",
	} {
		if status, _, stderr := typeLine(t.Context(), line); status != 2 || !strings.Contains(stderr, message) || len(sent) > 0 {
			t.Errorf("%s: status %d, %d requests, %s", line, status, len(sent), stderr)
		}
	}
}

func TestSubcommandsFetchEveryPage(t *testing.T) {
	serveOperations(t, func(_, request string) api.Response {
		var page api.Page
		var list api.List[struct{}]
		_ = json.Unmarshal([]byte(request), &page)
		at, _ := strconv.Atoi(page.After)
		if list.Items = make([]struct{}, min(page.Limit, 2500-at)); at+page.Limit < 2500 {
			list.Next = new(strconv.Itoa(at + page.Limit))
		}
		result, _ := json.Marshal(list)
		return api.Response{OK: true, Result: result}
	})
	for line, want := range map[string]int{
		"tags": 2500, "people --json": 2500, "history": 50, "history --since 7d": 2500, "history --csv": 2500, "history --json --limit 1001": 1001,
	} {
		status, stdout, stderr := typeLine(t.Context(), line)
		got := strings.Count(stdout, "\n") - 1
		if items := []any{}; strings.Contains(line, "--json") && json.Unmarshal([]byte(stdout), &items) == nil {
			got = len(items)
		}
		if status != 0 || got != want || strings.Contains(stderr, "newest 50") != (want == 50) {
			t.Errorf("%s: status %d, %d items, want %d; %s", line, status, got, want, stderr)
		}
	}
}

func TestSubcommandsFailWithOne(t *testing.T) {
	serveOperations(t, func(string, string) api.Response {
		return api.Response{Error: api.CodeNack, Message: "refused\x1b"}
	}, "no broker")
	for line, want := range map[string]string{
		"cmd 5 sv": "", "history --csv": "", "health": "no broker\n",
		"cmd 5 sv --json": `{"ok":false,"error":"nack","message":"refused\u001b"}` + "\n",
	} {
		if status, stdout, stderr := typeLine(t.Context(), line); status != 1 || stdout != want || strings.Contains(stderr, "\x1b") {
			t.Errorf("%s: status %d, %q, %q", line, status, stdout, stderr)
		}
	}
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	if status, _, stderr := typeLine(interrupted, "tags enroll 5"); status != 1 {
		t.Errorf("an interrupted command exits with %d: %s", status, stderr)
	}
}

func TestACommandsMessageIsPrinted(t *testing.T) {
	serveOperations(t, func(string, string) api.Response { return api.Response{OK: true, Message: "The door stays open."} })
	if status, _, stderr := typeLine(t.Context(), "cmd 5 lock"); status != 0 || stderr != "The door stays open.\n" {
		t.Errorf("status %d, %q", status, stderr)
	}
}

func TestTenDigitsRefuseTheTagThatWasFound(t *testing.T) {
	accepted := make(chan string, 1)
	serveOperations(t, func(operation, request string) api.Response {
		if operation == "sync/accept" {
			accepted <- request
		}
		return api.Response{OK: true, Result: []byte(`{"items":[{"adopt":[{"uid":"0100012345","card":"0000074565"}]}]}`)}
	})
	if status, _, stderr := typeLine(t.Context(), "sync accept --refuse 0000074566"); status != 2 || !strings.Contains(stderr, "no such tag") || len(accepted) > 0 {
		t.Fatalf("a mistyped number: status %d, %s", status, stderr)
	}
	for _, number := range []string{"0100012345", "0000074565"} {
		if status, _, stderr := typeLine(t.Context(), "sync accept --refuse "+number); status != 0 {
			t.Fatalf("%s: status %d, %s", number, status, stderr)
		}
		if got := <-accepted; got != `{"refuse":[{"uid":"0100012345"}]}` {
			t.Errorf("%s: sent %s", number, got)
		}
	}
}

func TestAChangeOfGroupsNamesTheDoorsThatStay(t *testing.T) {
	serveOperations(t, func(string, string) api.Response {
		return api.Response{OK: true, Result: []byte(`{"person":"m042","readers":[5]}`)}
	})
	for line, want := range map[string]bool{"people set m042 --add-groups evenings": true, "people set m042 --name A": false} {
		if status, _, stderr := typeLine(t.Context(), line); status != 0 || strings.Contains(stderr, "they keep Reader 5 at any hour") != want {
			t.Errorf("%s: status %d, %q", line, status, stderr)
		}
	}
}
