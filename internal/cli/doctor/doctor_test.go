package doctor

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/sim"
	"github.com/redbee-rfid/redbee/internal/storage"
)

type simPort struct{ *sim.Server }

func (simPort) Name() string { return "the simulator" }

func newExam(t *testing.T) *exam {
	settings := config.Default()
	settings.DataDir, settings.HTTPListen, settings.MQTTListen = filepath.Join(t.TempDir(), "state", "redbee"), "off", "127.0.0.1:0"
	return &exam{Patient: Patient{Settings: settings, Synchronised: true}, dialog: &prompt.Dialog{Err: io.Discard}, report: func(Finding) {}}
}

// wantFailures takes "check: a part of the text" for each failure.
func wantFailures(t *testing.T, findings []Finding, want ...string) {
	t.Helper()
	failures := slices.DeleteFunc(slices.Clone(findings), func(f Finding) bool { return f.Status != Failed })
	if len(findings) == 0 || !slices.EqualFunc(failures, want, func(f Finding, want string) bool {
		check, text, _ := strings.Cut(want, ": ")
		return f.Check == check && strings.Contains(f.Text, text)
	}) {
		t.Fatalf("got %+v\nwant the failures %q", findings, want)
	}
}

func TestLine(t *testing.T) {
	networked := func(ids ...int) (readers []sim.ReaderConfig) {
		for _, id := range ids {
			readers = append(readers, sim.ReaderConfig{ID: id, BPAN: true})
		}
		return readers
	}
	for name, c := range map[string]struct {
		readers []sim.ReaderConfig
		mode    string
		loss    float64 // once the readers are known
		want    []string
	}{
		"network":      {readers: networked(5, 6, 254)},
		"direct":       {readers: []sim.ReaderConfig{{ID: 1}}},
		"nobody":       {want: []string{"readers: power jumper"}},
		"unreadable":   {readers: []sim.ReaderConfig{{ID: 5, BPAN: true, Firmware: "<1>"}}, want: []string{"readers: REDBEE_CAPTURE_FILE"}},
		"v1.0.0":       {readers: []sim.ReaderConfig{{ID: 5, BPAN: true, Firmware: "v1.0.0"}}},
		"no reader":    {readers: []sim.ReaderConfig{{ID: 9, BPAN: true, Type: "Lamp"}}, want: []string{"readers: other kinds"}},
		"other rate":   {readers: []sim.ReaderConfig{{ID: 200, BPAN: true, Baud: 115200}}, want: []string{"baud rate: REDBEE_SERIAL_BAUD=115200"}},
		"other mode":   {readers: networked(5), mode: "direct", want: []string{"mode: REDBEE_MODE is direct"}},
		"mixed modes":  {readers: append(networked(30), sim.ReaderConfig{ID: 1}), want: []string{"mode: reader 1 is in direct mode"}},
		"twins":        {readers: networked(5, 7, 7), want: []string{"ids: the id 7"}},
		"direct twins": {readers: []sim.ReaderConfig{{ID: 1}, {ID: 1}}, want: []string{"mode: not alone", "ids: the id 1"}},
		"two direct":   {readers: []sim.ReaderConfig{{ID: 1}, {ID: 2}}, want: []string{"mode: not alone"}},
		"bad radio":    {readers: networked(5), loss: 0.5, want: []string{"readers: reader 5 lost"}},
	} {
		rng := rand.New(rand.NewPCG(5, 5))
		for i := range 5 {
			quirks := sim.RandomQuirks(rng)
			t.Run(fmt.Sprint(name, "/", i), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					ctx, cancel := context.WithCancel(t.Context())
					defer cancel()
					server := sim.NewServer(sim.New(sim.Config{Readers: c.readers, Quirks: quirks, OnCommand: func(e sim.CommandEvent) {
						if command, err := bpan.ParseCommand(e.Command); err == nil && !slices.Contains([]string{"ping", "did", "fw"}, command.String()) {
							t.Errorf("a reader got %q", e.Command)
						}
					}}))
					go server.Run(ctx)
					time.AfterFunc(2*time.Second, func() { _ = server.Do(fmt.Sprint("radio loss ", c.loss)) })
					e := newExam(t)
					e.PortAt = func(string) Port { return simPort{server} }
					if c.mode != "" {
						e.Settings.Mode = c.mode
					}
					e.checkLines(ctx)
					t.Log(quirks)
					wantFailures(t, e.findings, c.want...)
				})
			})
		}
	}
}

func TestLockedDataFolderKeepsThePortShut(t *testing.T) {
	e := newExam(t) // its PortAt is nil, so any use of it panics
	db, err := storage.Open(e.Settings.DataDir)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	e.Settings.MQTTURL, e.Settings.MQTTCAFile = "mqtts://127.0.0.1:0", filepath.Join(t.TempDir(), "absent")
	wantFailures(t, Examine(t.Context(), e.Patient, e.dialog, e.report), "gateway: REDBEE_HTTP_LISTEN is off", "broker: REDBEE_MQTT_CA_FILE")
}

func TestDataFolder(t *testing.T) {
	e := newExam(t)
	dir := e.Settings.DataDir
	e.checkData()
	wantFailures(t, e.findings)
	if left, _ := os.ReadDir(filepath.Dir(filepath.Dir(dir))); len(left) > 0 {
		t.Fatalf("it made %v", left)
	}

	damaged := filepath.Join(t.TempDir(), storage.FileName)
	if err := os.WriteFile(damaged, []byte(strings.Repeat("no database ", 1000)), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, e.Settings.DataDir = range []string{filepath.Dir(damaged), filepath.Join(damaged, "below a file")} {
		e.checkData()
	}
	wantFailures(t, e.findings, "data folder: restore a backup", "data folder: REDBEE_DATA_DIR")
}

func TestClock(t *testing.T) {
	e := newExam(t)
	e.checkClock()
	e.Synchronised = false
	e.checkClock()
	e.Settings.ClockTrusted = true
	e.checkClock()

	e.Settings.DataDir = t.TempDir()
	database, later := filepath.Join(e.Settings.DataDir, storage.FileName), time.Now().Add(2*clockSlack)
	if os.WriteFile(database, nil, 0o600) != nil || os.Chtimes(database, later, later) != nil {
		t.Fatal("no database")
	}
	e.checkClock()
	wantFailures(t, e.findings, "clock: before the database's last change")
	if unsynchronised := e.findings[1]; unsynchronised.Status != Warning || !strings.Contains(unsynchronised.Text, "nothing synchronises") {
		t.Errorf("got %+v", unsynchronised)
	}
}

func TestTakenAddresses(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	e := newExam(t)
	e.Settings.HTTPListen, e.Settings.MQTTListen = taken.Addr().String(), taken.Addr().String()
	e.checkCanStart()
	e.checkBroker(t.Context(), false)
	wantFailures(t, e.findings, "gateway: REDBEE_HTTP_LISTEN", "broker: REDBEE_MQTT_URL")
}
