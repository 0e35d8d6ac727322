package app

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/sim"
	"github.com/redbee-rfid/redbee/internal/storage"
)

type simulatedPort struct{ *sim.Server }

func (simulatedPort) Name() string { return "simulated" }

// runOn runs a gateway on a copy of a database.
func runOn(t *testing.T, database string, readers *sim.Server) *App {
	c := config.Default()
	c.DataDir, c.MQTTListen, c.HTTPListen, c.HistoryDays = t.TempDir(), "127.0.0.1:0", "off", 36500
	data, err := os.ReadFile(database)
	if err == nil {
		err = os.WriteFile(filepath.Join(c.DataDir, storage.FileName), data, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	a, err := New(Options{Config: c, Log: zerolog.Nop(), Port: simulatedPort{readers}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(start(readers.Run))
	t.Cleanup(start(a.Run))
	return a
}

// call runs an operation with every right.
func (a *App) call(ctx context.Context, operation string, request []byte) api.Response {
	return a.Table.Call(ctx, ops.Caller{Name: api.ByLocal, Roles: ops.Admin}, operation, request)
}

// holds reports whether got has all that want has. A later release may add fields.
func holds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range want {
			if !holds(fields[name], value) {
				return false
			}
		}
		return true
	case []any:
		items, _ := got.([]any)
		return slices.EqualFunc(items, want, holds)
	}
	return reflect.DeepEqual(got, want)
}

// Each sample was written by a release of its format, and its JSON is what that release answered.
func TestEveryFormatOpensWhole(t *testing.T) {
	samples, _ := filepath.Glob("testdata/format-*.db")
	if len(samples) == 0 {
		t.Fatal("there are no samples")
	}
	for _, sample := range samples {
		readers := sim.NewServer(sim.New(sim.Config{})) // none, so that nothing is added
		a := runOn(t, sample, readers)
		var answers map[string]any
		data, _ := os.ReadFile(strings.TrimSuffix(sample, ".db") + ".json")
		if err := json.Unmarshal(data, &answers); err != nil {
			t.Fatal(err)
		}
		for question, want := range answers {
			operation, request, _ := strings.Cut(question, " ")
			result := a.call(t.Context(), operation, []byte(request)).Result
			if operation == "settings" {
				var settings []any
				for _, reader := range a.Board.Readers() {
					settings = append(settings, reader.Settings)
				}
				result, _ = json.Marshal(settings)
			}
			var got any
			if err := json.Unmarshal(result, &got); err != nil || !holds(got, want) {
				t.Errorf("%s, %s: got %s, want %v", sample, operation, result, want)
			}
		}
	}
}

func TestFormat1StillWorksItsDoors(t *testing.T) {
	kept, _ := bpan.ParseUID("4B00423C15")
	removed, _ := bpan.ParseUID("0A0000000A")
	readers := sim.NewServer(sim.New(sim.Config{Readers: []sim.ReaderConfig{
		{ID: 5, BPAN: true, Tags: []sim.Tag{sim.Tag(removed)}}, {ID: 7, BPAN: true}, {ID: 9, BPAN: true},
	}}))
	a := runOn(t, "testdata/format-1.db", readers)
	describe := func() string {
		front, _ := readers.Reader(5)
		workshop, _ := readers.Reader(7)
		garage, _ := readers.Reader(9)
		return fmt.Sprintln("list", front.Tags, "held", workshop.Pins[0].Mode, workshop.Pins[0].Level, "output", workshop.Pins[3].Level,
			"antenna", workshop.Antenna, "pulse ended", garage.Pins[1].Mode, "lockdown", a.Board.Readers()[2].Door.Lockdown,
			"backlog", a.journal.Stats())
	}
	want := fmt.Sprintln("list", []sim.Tag{sim.Tag(kept)}, "held output 0 output 1 antenna false pulse ended output lockdown true backlog {0 0}")
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for tick := time.Tick(20 * time.Millisecond); describe() != want; <-tick {
		if ctx.Err() != nil {
			t.Fatalf("got %swant %s", describe(), want)
		}
	}
}

func TestFormat2KeepsWhatNoListShows(t *testing.T) {
	a := runOn(t, "testdata/format-2.db", sim.NewServer(sim.New(sim.Config{})))
	if login, err := a.accounts.ByPassword(t.Context(), "trainer", "the trainer’s password"); login == nil {
		t.Errorf("the trainer can't log in: %v", err)
	}
	var lost api.Tag
	response := a.call(t.Context(), "tags/add", []byte(`{"card":"0000000909","name":"Finder"}`))
	if err := json.Unmarshal(response.Result, &lost); err != nil || !lost.Blocked {
		t.Errorf("a fob that was blocked and removed comes back as %s %s", response.Result, response.Message)
	}
	if store := a.Board.Readers()[1]; !store.Door.Lockdown {
		t.Errorf("%s is no longer in lockdown", store.Name)
	}
}

func TestFormat3KeepsWhatNoListShows(t *testing.T) {
	a := runOn(t, "testdata/format-3.db", sim.NewServer(sim.New(sim.Config{})))
	if key, err := a.store.Get(storage.Keys, "osdp/0A0B0C-000003E9"); len(key) == 0 {
		t.Errorf("the OSDP reader's key is gone: %v", err)
	}
	if remembered, err := a.store.Get(storage.Departed, "m103"); !strings.Contains(string(remembered), "laser") {
		t.Errorf("a leaver's induction is gone: %s, %v", remembered, err)
	}
}
