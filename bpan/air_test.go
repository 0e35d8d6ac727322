package bpan_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// airs are the answers to what a reader makes of its neighbours, and of a line that is not for it.
var airs = []string{
	"at-restarts=no", "at-restarts=yes", "echo=yes", "reply-break=none,event-prefix=none", "early-command=queued",
	"readers-send-to=gateway", "readers-send-to=gateway,bpan-unprefixed=nack", "readers-send-to=gateway,bpan-unprefixed=nack,early-command=queued",
}

func onEveryAir(t *testing.T, ids []int, test func(*testing.T, *bpan.Bus, *sim.Server)) {
	for _, air := range airs {
		config := sim.Config{Readers: bpanReaders(ids...)}
		check(t, config.Quirks.Set(air+",rest-period=100ms"))
		t.Run(air, func(t *testing.T) { onBus(t, config, test) })
	}
}

func bpanReaders(ids ...int) (readers []sim.ReaderConfig) {
	for _, id := range ids {
		readers = append(readers, sim.ReaderConfig{ID: id, BPAN: true})
	}
	return readers
}

var strikeOn = bpan.PinLevel{Pin: 1, High: true}

func TestCommandsGetThroughBesideARestingTag(t *testing.T) {
	onEveryAir(t, []int{5, 7, 9}, func(t *testing.T, bus *bpan.Bus, readers *sim.Server) {
		check(t, readers.Do("rest 5 1 2 3 4 5"))
		time.Sleep(20 * time.Second)
		refusals := 0
		readers.OnBytes(func(_ bool, p []byte) { refusals += bytes.Count(p, []byte("0:NACK")) })
		for i := range 50 {
			reader := bus.Reader(bpan.ID(7 + i%2*2))
			check(t, reader.SetPins(t.Context(), strikeOn), reader.Store(t.Context(), bpan.Tag{byte(i / 2)}))
			time.Sleep(37 * time.Millisecond)
		}
		_, err := bus.Reader(7).Ping(t.Context())
		check(t, err)
		readers.OnBytes(nil)
		if timeouts := bus.Stats().Timeouts; timeouts > 0 || refusals > 3 {
			t.Errorf("%d replies were missed, and the readers refused %d lines", timeouts, refusals)
		}
	})
}

func TestHalfACommandIsSpoiledAndCostsNoOther(t *testing.T) {
	for _, ids := range [][]int{{5}, {5, 7}} {
		onEveryAir(t, ids, func(t *testing.T, bus *bpan.Bus, readers *sim.Server) {
			reader := bus.Reader(5)
			for _, next := range []func() error{
				func() error { return reader.SetAntenna(t.Context(), true) },
				func() error { return reader.SetPins(t.Context(), bpan.PinLevel{Pin: 2}) },
				func() error { _, err := reader.Ping(t.Context()); return err },
			} {
				time.Sleep(time.Minute)
				check(t, readers.Do(`hear 5 "\r@0/5:sio 1:1"`))
				time.Sleep(time.Minute)
				check(t, next())
			}
			if state, _ := readers.Reader(5); state.Pins[0].Driven || !state.Pins[1].Driven {
				t.Errorf("the pins are %+v", state.Pins)
			}
		})
	}
}

func TestModulesOfBothKindsShareANetwork(t *testing.T) {
	config := sim.Config{Readers: bpanReaders(5, 7)}
	config.Readers[1].ToGateway = true
	onBus(t, config, func(t *testing.T, bus *bpan.Bus, readers *sim.Server) {
		check(t, readers.Do("rest 5 1 2 3 4 5"), readers.Do("rest 7 1 2 3 4 6"))
		time.Sleep(time.Second)
		for i := range 20 {
			check(t, bus.Reader(bpan.ID(5+i%2*2)).SetPins(t.Context(), strikeOn))
		}
		if timeouts := bus.Stats().Timeouts; timeouts > 0 {
			t.Errorf("%d replies were missed", timeouts)
		}
	})
}

// The readers are kept busy with lists, as a gateway keeps those that it has just found.
func TestOneSearchFindsEveryReaderAndDuplicate(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		config := sim.Config{Quirks: sim.RandomQuirks(rng), Seed: seed}
		want := map[bpan.ID]bool{} // whether the id is taken twice
		for _, n := range rng.Perm(bpan.MaxID)[:6] {
			twins := rng.IntN(3) == 0
			want[bpan.ID(n+1)] = twins
			config.Readers = append(config.Readers, bpanReaders(n+1)...)
			if twins {
				config.Readers = append(config.Readers, bpanReaders(n+1)...)
			}
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			onBus(t, config, func(t *testing.T, bus *bpan.Bus, _ *sim.Server) {
				for round := range 2 {
					if got := searchWhileBusy(t, bus); !maps.Equal(got, want) {
						t.Fatalf("search %d with %s found %v, want %v", round, config.Quirks, got, want)
					}
					for id := range want {
						_, err := bus.Submit(id, bpan.Command{Op: bpan.OpClear}, bpan.Options{})
						check(t, err)
					}
					time.Sleep(200 * time.Millisecond)
					bus.Ping()
				}
			})
		})
	}
}

func searchWhileBusy(t *testing.T, bus *bpan.Bus) map[bpan.ID]bool {
	found, lists := map[bpan.ID]bool{}, map[bpan.ID]int{}
	readList := func(id bpan.ID) {
		_, err := bus.Submit(id, bpan.Command{Op: bpan.OpList}, bpan.Options{Priority: bpan.Background})
		check(t, err)
	}
	for event := range bus.Events() {
		switch event := event.(type) {
		case bpan.Found:
			if _, known := found[event.Reader]; !known {
				readList(event.Reader)
			}
			found[event.Reader] = found[event.Reader] || event.Duplicate
		case bpan.Done:
			if lists[event.Reader]++; lists[event.Reader] < 12 {
				readList(event.Reader)
			}
		case bpan.RoundOver:
			return found
		}
	}
	return nil
}
