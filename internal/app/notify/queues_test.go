package notify

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

var start = time.Date(2027, 1, 4, 8, 0, 0, 0, time.Local)

// play runs some hours in virtual time, and returns the messages. The server is away until a second.
func play(hours, backAt int, at func(second int, log *alarms.Log, board *status.Board)) (messages []string) {
	log, board := newLog(), status.New(api.BridgeState{})
	log.SetLine(0, true)
	waiting := newOutbox()
	for second := range hours * 3600 {
		now := start.Add(time.Duration(second) * time.Second)
		at(second, log, board)
		waiting.alarms.look(now, log.List())
		waiting.problems.look(now, problemsOf(board, log.Conditions()))
		if second < backAt {
			continue
		}
		if lines := waiting.take(now, false).lines; len(lines) > 0 {
			messages = append(messages, strings.Join(lines, "\n"))
		}
	}
	return messages
}

func expect(t *testing.T, messages []string, parts ...string) {
	t.Helper()
	if len(messages) != len(parts) {
		t.Fatalf("got %d messages, want %d: %q", len(messages), len(parts), messages)
	}
	for i, part := range parts {
		if !strings.Contains(messages[i], part) {
			t.Errorf("%q lacks %q", messages[i], part)
		}
	}
}

func silence(log *alarms.Log, did int, silent bool) {
	log.SetDoor(did, alarms.Door{Name: fmt.Sprint("Door ", did), Silent: silent})
}

func raise(log *alarms.Log, did int, kind string, second int) {
	log.Raise(api.Event{
		ID: fmt.Sprint(did, second), DID: &did, ReaderName: fmt.Sprint("Door ", did), Alarm: kind,
		Time: api.Time{Time: start.Add(time.Duration(second) * time.Second)},
	})
}

func TestAFlappingReaderIsNoFlood(t *testing.T) {
	flap := func(period int) []string {
		return play(2, 0, func(second int, log *alarms.Log, _ *status.Board) {
			silence(log, 5, second < 3600 && second/period%2 == 0)
		})
	}
	expect(t, flap(2), "Problem since 4 Jan at 08:00", "Over since 4 Jan at 08:59")
	expect(t, flap(15), "Door 5 is not answering", "Over")
	expect(t, flap(120), "Problem", "Over", "Problem", "Over since 4 Jan at 08:58")
}

func TestADeadRadioIsOneMessage(t *testing.T) {
	expect(t, play(1, 0, func(second int, log *alarms.Log, _ *status.Board) {
		if did := second%600 + 1; did <= 50 && second < 1200 {
			silence(log, did, second < 600)
		}
	}), "and 45 more are not answering", "and 45 more are not answering.”")
}

func TestADeadLineIsOneMessageAndEndsNoSilence(t *testing.T) {
	messages := play(1, 0, func(second int, log *alarms.Log, board *status.Board) {
		switch second {
		case 0:
			silence(log, 1, true)
		case 100:
			log.SetLine(0, false)
			board.SetProblems(status.Port, api.Problem{Code: api.ProblemPort, Text: "The serial port has gone."})
			for did := 1; did <= 50; did++ {
				silence(log, did, true)
			}
		case 150:
			board.SetProblems(status.Port, api.Problem{Code: api.ProblemPort, Text: "The serial port does not exist."})
		case 200:
			log.SetLine(0, true)
			board.SetProblems(status.Port)
		case 203:
			for did := 2; did <= 50; did++ {
				silence(log, did, false)
			}
		}
	})
	expect(t, messages, "Door 1 is not answering", "has gone", "has gone.”")
	if strings.Contains(messages[1]+messages[2], "Door") {
		t.Errorf("the line's messages name a door: %q", messages)
	}
}

func TestAnOutageLosesNothingAndSaysWhen(t *testing.T) {
	messages := play(1, 3000, func(second int, log *alarms.Log, _ *status.Board) {
		if silence(log, 7, second >= 120 && second < 300); second == 60 {
			raise(log, 5, api.AlarmForced, second)
		}
	})
	for _, part := range []string{"forced open on 4 Jan at 08:01", "Problem since 4 Jan at 08:02", "Over since 4 Jan at 08:05"} {
		expect(t, messages, part)
	}
}

func TestAlarmsAreNoFlood(t *testing.T) {
	expect(t, play(1, 0, func(second int, log *alarms.Log, _ *status.Board) {
		if second < 400 {
			raise(log, 5, api.AlarmStaleTag, second)
		}
	}), "may have opened", "(62 times", "(182 times", "(400 times")
	expect(t, play(1, 0, func(second int, log *alarms.Log, _ *status.Board) {
		for did := 1; did <= 50 && second == 0; did++ {
			raise(log, did, api.AlarmRelockFailed, second)
		}
	}), "More alarms: 45.")
}

func TestFlappingLeavesQuotaForAnAlarm(t *testing.T) {
	const alarmAt = 24*3600 - 5
	messages := play(24, 0, func(second int, log *alarms.Log, _ *status.Board) {
		if second%120 == 0 { // each of 20 doors is silent for 2 minutes in 40, and a fob lies on each of 5
			did := second / 120 % 20
			silence(log, did+1, true)
			silence(log, (did+19)%20+1, false)
			raise(log, did%5+1, api.AlarmStaleTag, second)
		}
		if second == alarmAt {
			raise(log, 7, api.AlarmForced, second)
		}
	})
	if last := messages[len(messages)-1]; len(messages) > 125 || !strings.Contains(last, "Door 7 was forced open") {
		t.Errorf("%d messages, the last of which is %q", len(messages), last)
	}
}

func TestNoTagOrPersonLeaves(t *testing.T) {
	for code, want := range map[string]string{
		api.ProblemPriorityUnstored:  "Priority tags without a place on Gate (east) open it only while the gateway runs.",
		api.ProblemMembersUnfinished: "The import of the member list didn't finish.",
		"not_listed":                 `The gateway has the problem "not_listed". Its page, or "redbee status", says more.`,
	} {
		board := status.New(api.BridgeState{})
		board.SetReader(5, &api.ReaderState{DID: 5, Name: "Gate (east)"})
		board.SetProblems(status.Readers, api.Problem{Code: code, DID: 5, Text: "Ada, 0040856634"})
		if got := problemsOf(board, nil)[0].text; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
