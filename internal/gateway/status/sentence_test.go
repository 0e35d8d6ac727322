package status

import (
	"encoding/json"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestAnEventsSentenceFitsItsReader(t *testing.T) {
	board := New(api.BridgeState{})
	with := func(access, role string) api.ReaderSettings {
		return api.ReaderSettings{Access: access, Pins: map[string]api.PinSettings{"1": {Role: role}}}
	}
	board.SetReader(1, &api.ReaderState{Settings: with(api.AccessReader, api.RoleOutput)})
	board.SetReader(2, &api.ReaderState{Name: "Front door", Settings: with(api.AccessReader, api.RoleStrike)})
	board.SetReader(3, &api.ReaderState{Settings: with(api.AccessGateway, api.RoleMachine), Machine: &api.MachineState{}})
	board.SetReader(4, &api.ReaderState{Kind: api.KindOSDP})
	const refused = `"type":"swipe","granted":false,`
	for fields, want := range map[string]string{
		refused + `"did":1,"reason":"unknown","person":"jazz"`:               "plain: Scanned",
		refused + `"did":1,"reason":"blocked","stored":true`:                 "bad: Refused: this tag is blocked",
		refused + `"did":1,"reason":"unknown","door":2`:                      "bad: Refused at Front door: this tag is not known",
		refused + `"did":2,"reason":"unknown","person":"m7"`:                 "bad: Refused: this tag is not on the reader’s own list",
		refused + `"did":2,"reason":"banned","stored":true`:                  "bad: Not allowed (this person is banned), but the reader stores this tag and may have opened",
		refused + `"did":2,"reason":"schedule","closed_day":"2027-12-25"`:    "bad: Refused: 25 Dec 2027 is a closed day",
		refused + `"did":2,"reason":"lockdown","stored":true`:                "bad: Refused: the door is in lockdown",
		refused + `"did":3,"reason":"other_reader"`:                          "bad: Refused: they may not use this machine",
		refused + `"did":9,"reason":"of_a_later_release"`:                    "bad: Refused: of a later release",
		`"type":"swipe","did":2,"granted":null,"reason":"external"`:          "plain: Left to your automation",
		`"type":"door","action":"locked","cause":"command","by":"mqtt"`:      "plain: Locked by a command (an MQTT client)",
		`"type":"session","duration_s":3890,"cause":"timer"`:                 "plain: Used for 1 h 5 min (their time was up)",
		`"type":"session","duration_s":4,"cause":"restart","estimated":true`: "plain: Used for about 4 s (ended by a restart)",
		`"type":"lockdown","did":3,"on":true,"by":"local"`:                   "plain: Put out of service",
		`"type":"pin","did":1,"pin":2,"value":1`:                             "plain: OUT2 went high",
		`"type":"pin","did":4,"pin":2,"value":0`:                             "plain: Pin 2 went low",
		`"type":"status","online":false`:                                     "warn: The reader fell silent",
		`"type":"swipe","did":2,"granted":true,"too_late":true`:              "warn: Allowed, but heard too late to open",
	} {
		var event api.Event
		if err := json.Unmarshal([]byte("{"+fields+"}"), &event); err != nil {
			t.Fatal(err)
		}
		if got := board.Sentence(event); got.Level+": "+got.Text != want || got.Scan != (got.Text == "Scanned") {
			t.Errorf("%s:\n got %+v\nwant %s", fields, got, want)
		}
	}
}
