package web

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

func TestMetricsToAlertOn(t *testing.T) {
	f := start(t, func(c *Config) {
		c.Metrics = func() Metrics { return Metrics{BackedUp: new(time.Unix(1000, 0)), MembersCurrent: &time.Time{}} }
	})
	f.board.SetProblems(status.Disk, api.Problem{Code: api.ProblemDisk})
	f.board.SetReader(5, &api.ReaderState{DID: 5, Online: true, Door: &api.DoorState{Locked: new(true), Open: new(false)}})
	f.board.SetReader(6, &api.ReaderState{DID: 6, Door: &api.DoorState{Locked: new(true), Lockdown: true}})
	f.board.SetReader(7, &api.ReaderState{DID: 7, Online: true, Machine: &api.MachineState{On: new(true)}})
	body := f.expect(200, "", "GET /metrics", "").body
	for _, sample := range []string{
		`door_locked{did="5"} 1`, `door_open{did="5"} 0`, `door_lockdown{did="6"} 1`, `door_lockdown_confirmed{did="6"} 0`, `machine_in_use{did="7"} 1`,
		`problems_by_code{code="disk"} 1`, `problems_by_code{code="port"} 0`,
		`swipes_total{reason="banned"} 0`, `events_total{type="alarm"} 0`, `commands_total{outcome="ok"} 0`, `commands_total{outcome="timeout"} 0`,
		`backup_last_success_timestamp_seconds 1000`, `members_last_current_timestamp_seconds 0`,
	} {
		if !strings.Contains(body, "\nredbee_"+sample+"\n") {
			t.Errorf("there is no %s", sample)
		}
	}
	if strings.Contains(body, `door_locked{did="6"}`) {
		t.Error("a silent door is said to be locked")
	}
	rules, err := os.ReadFile("../../examples/prometheus/rules.yml")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range regexp.MustCompile(`redbee_\w+`).FindAllString(string(rules), -1) {
		if !strings.Contains(body, "# HELP "+name+" ") {
			t.Errorf("the rules name %s, which is no metric", name)
		}
	}
}
