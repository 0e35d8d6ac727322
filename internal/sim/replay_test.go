package sim

import (
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/serial/capture"
)

func replayRig(t *testing.T) (r *rig, missed *[]int) {
	recorded, err := capture.Parse(strings.NewReader(`redbee-capture 1
9.0 open 9600 baud
10.0 host "fw\r"
10.1 reader "version"
11.0 reader "swipe"
12.0 host "l"
12.0 host "s\r"
12.1 reader "list"
12.5 host "did\r"
12.6 reader "id"
15.0 reader "last"
`))
	if err != nil {
		t.Fatal(err)
	}
	replay, missed := NewReplay(recorded.Records), new([]int)
	replay.OnEnd = func(count int) { *missed = append(*missed, count) }
	return &rig{t: t, device: replay}, missed
}

func (r *rig) expectAfter(wait time.Duration, want string) {
	r.t.Helper()
	if early, got := r.wait(wait-1), r.wait(1); early != "" || got != want {
		r.t.Fatalf("by %v: got %q early and %q on time, want %q on time", r.now, early, got, want)
	}
}

func TestReplayKeepsRepliesBehindTheirCommands(t *testing.T) {
	r, missed := replayRig(t)
	r.expectAfter(time.Hour, "")
	r.do("fw\r")
	r.expectAfter(100*ms, "version")
	r.expectAfter(900*ms, "swipe")
	r.expectAfter(2*time.Second, "")
	r.do("ls\r")
	r.expectAfter(100*ms, "list")
	r.expectAfter(400*ms, "")
	r.do("did\r")
	r.expectAfter(100*ms, "id")
	r.expectAfter(2400*ms, "last")
	r.expect("fw\r", "")
	if len(*missed) != 1 || (*missed)[0] != 0 {
		t.Errorf("OnEnd got %v", *missed)
	}
}

func TestReplayGivesAnotherHostAllOfIt(t *testing.T) {
	r, missed := replayRig(t)
	r.do("hello\r")
	if got := r.wait(time.Minute); got != "versionswipelistidlast" || r.last != 5*time.Second+replayPatience {
		t.Errorf("got %q by %v", got, r.last)
	}
	if len(*missed) != 1 || (*missed)[0] != 3 {
		t.Errorf("OnEnd got %v", *missed)
	}
}
