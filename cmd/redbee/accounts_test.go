package main

import (
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestAccountsSendWhatWasTypedAndShowTheToken(t *testing.T) {
	sent := make(chan string, 10)
	serveOperations(t, func(operation, request string) api.Response {
		sent <- operation + " " + strings.ReplaceAll(request, `"`, "")
		return api.Response{OK: true, Result: []byte(`{"account":"a","kind":"token","token":"redbee_NEW"}`)}
	})
	for line, want := range map[string]string{
		"accounts add a --roles doors,people --groups laser": "accounts/add {account:a,roles:[doors,people],groups:[laser]}",
		"accounts add a --password":                          "accounts/add {account:a,password:card}", // the input's first line
		"accounts set a --groups= --new-token":               "accounts/set {account:a,groups:null,new_token:true}",
	} {
		if status, stdout, stderr := typeLine(t.Context(), line); status != 0 || !strings.HasSuffix(stdout, "\nredbee_NEW\n") {
			t.Fatalf("%s: status %d, %q, %q", line, status, stdout, stderr)
		}
		if got := <-sent; got != want {
			t.Errorf("%s: sent %q, want %q", line, got, want)
		}
	}
	for _, line := range []string{"accounts set a", "accounts add a --password secret", "accounts remove"} {
		if status, _, stderr := typeLine(t.Context(), line); status != 2 || len(sent) > 0 {
			t.Errorf("%s: status %d, %d requests, %s", line, status, len(sent), stderr)
		}
	}
}

func TestATrainerIsToldNothingThatTheGatewayWithheld(t *testing.T) {
	const member = `{"person":"m007","name":"Member 7","groups":["laser"]}`
	serveOperations(t, func(operation, _ string) api.Response {
		return api.Response{OK: true, Result: []byte(map[string]string{
			"whoami": `{"roles":["view"],"groups":["laser"]}`, "people/list": `{"items":[` + member + `]}`, "people/set": member,
		}[operation])}
	})
	for _, line := range []string{"people", "people list --json", "people set m007 --add-groups laser", "people set m007 --remove-groups laser --json"} {
		status, stdout, stderr := typeLine(t.Context(), line)
		if status != 0 || !strings.Contains(stdout, "Member 7") || strings.Contains(stdout, "abled") {
			t.Errorf("%s: status %d, %q, %q", line, status, stdout, stderr)
		}
	}
}
