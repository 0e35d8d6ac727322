//go:build e2e

package doors

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// fitStrike has the gateway decide at a reader, whose pin 1 is a strike.
func fitStrike(s *rig.Site, line *rig.Readers, did int, name string) {
	s.MustCall("readers/set", fmt.Sprintf(`{"did":%d,"name":%q,"access":"gateway","pins":{"1":{"role":"strike","ms":100}}}`, did, name))
	on := *s
	on.Readers = line
	on.WaitArmed(did, 1)
}

// threeLines starts two direct readers, 1 and 2, and a coordinator with 5 and 7. Reader 7 has no door.
func threeLines(t *testing.T, settings ...string) (s *rig.Site, front, back, radio *rig.Readers) {
	s = rig.NewSite(t, sim.Config{Readers: rig.Direct(1)}, settings...)
	front, back, radio = s.Readers, rig.StartTCPReaders(t, sim.Config{Readers: rig.Direct(2)}), rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5, 7)})
	s.Settings = append(s.Settings, rig.Lines(front.Port, back.Port, radio.Port))
	s.Up(1, 2, 5, 7)
	fitStrike(s, front, 1, "Front door")
	fitStrike(s, back, 2, "Back door")
	fitStrike(s, radio, 5, "Workshop")
	return s, front, back, radio
}

func TestAPulledLineLeavesTheOthersWorking(t *testing.T) {
	t.Parallel()
	captures := t.TempDir()
	s, front, back, radio := threeLines(t, "REDBEE_CAPTURE_FILE="+filepath.Join(captures, "line.txt"))
	// No reader stores the tag of someone with a last day, so each unlock is the gateway's.
	s.MustCall("tags/import", `{"csv":"name,card,readers,until\nMember 7,7,1 2 5,2099-12-31\n"}`)
	doors := map[int]*rig.Readers{1: front, 2: back, 5: radio}
	open := func(did int) {
		t.Helper()
		line := doors[did]
		rises := line.Rises(did, 1)
		line.Type("swipe %d card 7", did)
		line.WaitPulses(did, 1, rises+1)
		s.WaitEvent(did, api.EventLift, len(line.SwipeEvents(did)))
		rig.Equal(t, "the swipe was stored", *s.WaitEvent(did, api.EventSwipe, 1).Stored, false)
	}
	for pulled, line := range doors {
		line.Unplug()
		s.WaitProblems(strings.TrimPrefix(line.Port, "tcp://"))
		for did := range doors {
			if did != pulled {
				open(did)
			}
		}
		status, _ := s.Fetch("/health")
		rig.Equal(t, "health", status, http.StatusServiceUnavailable)
		rig.Equal(t, "serial_up", s.Metric("redbee_serial_up"), 0)
		for did, other := range doors {
			rig.Equal(t, "line_up of "+other.Port, s.Metric(fmt.Sprintf("redbee_line_up{port=%q}", other.Port)) == 1, did != pulled)
		}
		rig.Says(t, strings.Join(strings.Fields(s.MustRun("status")), " "), line.Port+" down 9600")
		rig.Must(t, line.Replug())
		s.WaitOnline(pulled)
		on := *s
		on.Readers = line
		on.WaitArmed(pulled, 1)
	}
	s.WaitMetric("redbee_serial_up", 1)
	s.Sub.WaitLatest("redbee/bridge/state", `"mode":"bpan","baud":9600,"readers":[5,7]}`)
	s.Sub.WaitLatest("redbee/2/state", fmt.Sprintf(`"port":%q`, back.Port))

	s.Stop()
	for file, want := range map[string]bool{"line.txt": false, "line-2.txt": false, "line-3.txt": true} {
		text, err := os.ReadFile(filepath.Join(captures, file))
		rig.Must(t, err)
		rig.Says(t, string(text), "sio 1:1")
		rig.Equal(t, file+" has reader 5", strings.Contains(string(text), "@0/5:sio"), want)
	}
}

func TestAllDoorsAtOnce(t *testing.T) {
	t.Parallel()
	s, front, back, radio := threeLines(t)
	all := func(cmd string) (ok bool, doors string) {
		response := s.Ask("all/cmd", "all/response", fmt.Sprintf(`{"cmd":%q}`, cmd))
		for _, door := range rig.Decode[[]api.DoorOutcome](t, response.Result) {
			doors += fmt.Sprintf("%d:%s ", door.DID, door.Error)
		}
		return response.OK, doors
	}
	levels := func() string {
		return fmt.Sprint(front.State(1).Pins[0].Level, back.State(2).Pins[0].Level, radio.State(5).Pins[0].Level)
	}
	rig.Equal(t, "unlock", fmt.Sprint(all("unlock")), fmt.Sprint(true, "1: 2: 5: "))
	rig.Equal(t, "the strikes", levels(), "1 1 1")

	back.Unplug()
	s.WaitProblems(strings.TrimPrefix(back.Port, "tcp://"))
	rig.Equal(t, "lockdown", fmt.Sprint(all("lockdown")), fmt.Sprint(false, "1: 2:offline 5: "))
	rig.Equal(t, "the strikes", levels(), "0 1 0")
	s.Sub.WaitLatest("redbee/bridge/state", `"lockdown":"some"`)
	s.WaitEvent(5, api.EventLockdown, 1, `"on":true`)
	result := s.Run("cmd", "all", "lockdown")
	rig.Equal(t, "the exit status", result.Status, 1)
	rig.Says(t, strings.Join(strings.Fields(result.Stdout+result.Stderr), " "), "1 Front door confirmed 2 Back door NOT CONFIRMED", "check Back door")
	rig.Equal(t, "doors in the JSON", len(rig.Decode[[]api.DoorOutcome](t, s.Run("cmd", "all", "lockdown", "--json").Stdout)), 3)

	rig.Must(t, back.Replug())
	back.WaitPin(2, 1, 0)
	s.Sub.WaitLatest("redbee/bridge/state", `"lockdown":"all"`)
	rig.Equal(t, "unlock in a lockdown", fmt.Sprint(all("unlock")), fmt.Sprint(false, "1:forbidden 2:forbidden 5:forbidden "))
	s.MustRun("cmd", "all", "lock")
	s.Sub.WaitLatest("redbee/bridge/state", `"lockdown":"none"`)

	s.MustCall("readers/set", `{"did":5,"name":"All"}`)
	rig.Says(t, s.Run("cmd", "all", "unlock").Stderr, "could mean one door or every door")
	rig.Equal(t, "the strikes", levels(), "0 0 0")
}

func TestASecondReaderWithTheIDOne(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, sim.Config{Readers: rig.Direct(1)})
	s.Up(1)
	fitStrike(s, s.Readers, 1, "Front door")
	s.MustCall("tags/import", `{"csv":"name,card,readers\nMember 7,7,1\n"}`)
	s.Stop()

	added := rig.StartReaders(t, sim.Config{Readers: rig.Direct(1)})
	s.Settings = append(s.Settings, rig.Lines(added.Port, s.Readers.Port))
	s.Up(1)
	s.WaitProblems("redbee readers renumber 1 NEW --port "+added.Port, "redbee readers move 1 --port "+added.Port)
	added.Type("swipe 1 card 7")
	s.Sub.Wait("redbee/unknown/events/swipe", `"did":null`)
	rig.Equal(t, "pulses at the front door", s.Readers.Rises(1, 1), 0)
	s.MustCmd(1, "open")
	s.Readers.WaitPulses(1, 1, 1)
	rig.Equal(t, "the new reader was touched", added.State(1).Writes != sim.Writes{} || added.Rises(1, 1) > 0, false)

	rig.Says(t, s.Run("readers", "move", "Front door", "--port", added.Port).Stderr, "still answers")
	rig.Says(t, s.Run("doctor").Stdout, "FAIL  ids          A reader on "+added.Port, "reader 1 (Front door)")
	s.MustRun("readers", "renumber", "1", "2", "--port", added.Port)
	s.WaitOnline(1, 2)
	s.WaitProblems()
	rig.Equal(t, "the new reader's line", s.Reader(2).Port, added.Port)
	rig.Equal(t, "its tags", len(added.State(2).Tags), 0)
	rig.Says(t, string(s.MustCall("audit", nil)), "readers/renumber")
}

func TestAnUpgradeWithALineAdded(t *testing.T) {
	t.Parallel()
	s := rig.NewSite(t, sim.Config{Readers: rig.BPAN(5, 7, 9)})
	added := rig.StartTCPReaders(t, sim.Config{Readers: rig.Direct(1)})
	s.Settings = append(s.Settings, rig.Lines(added.Port, s.Readers.Port))
	released, err := os.ReadFile("../../internal/app/testdata/format-1.db")
	rig.Must(t, err)
	rig.Must(t, os.MkdirAll(s.Setting("REDBEE_DATA_DIR"), 0o700))
	rig.Must(t, os.WriteFile(filepath.Join(s.Setting("REDBEE_DATA_DIR"), "redbee.db"), released, 0o600))
	s.Up(1, 5, 7, 9)
	rig.Eventually(t, "reader 5 to get its list", func() bool { return len(s.Readers.State(5).Tags) > 0 })
	rig.Equal(t, "its line", s.Reader(5).Port, s.Readers.Port)
	rig.Equal(t, "reader 9 is still in lockdown", s.Reader(9).Door.Lockdown, true)
	rig.Equal(t, "a keeper is asked", strings.Contains(s.Problems(), "readers move"), false)
	rig.Equal(t, "the added reader got a pin", slices.ContainsFunc(added.Commands(1), func(c string) bool { return strings.HasPrefix(c, "sio") }), false)
}

func TestOneDeviceUnderTwoNames(t *testing.T) {
	t.Parallel()
	readers := rig.StartReaders(t, sim.Config{Readers: rig.Direct(1)})
	alias := filepath.Join(t.TempDir(), "by-id")
	rig.Must(t, os.Symlink(readers.Port, alias))
	g := rig.StartGateway(t, rig.Lines(readers.Port, alias))
	g.WaitProblems(readers.Port + " and " + alias + " are one device")
	g.WaitOnline(1)
}
