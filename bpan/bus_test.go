package bpan_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// onBus runs a test in fake time, which also fails it if a goroutine outlives the bus.
func onBus(t *testing.T, config sim.Config, test func(*testing.T, *bpan.Bus, *sim.Server)) {
	synctest.Test(t, func(t *testing.T) {
		readers := sim.NewServer(sim.New(config))
		bus := bpan.New(readers.Open, bpan.Config{})
		ctx, stop := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() { readers.Run(ctx) })
		running.Go(func() { bus.Run(ctx) })
		defer running.Wait()
		defer stop()
		test(t, bus, readers)
	})
}

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestEveryMethodUnderEveryQuirk(t *testing.T) {
	for _, quirk := range sim.AllQuirks() {
		for i, value := range quirk.Values {
			for _, inBPAN := range []bool{false, true} {
				if i == 0 && quirk.Name != "echo" { // the defaults need only one run
					continue
				}
				config := sim.Config{Readers: []sim.ReaderConfig{{ID: 5, BPAN: inBPAN}}}
				check(t, config.Quirks.Set(quirk.Name+"="+value))
				t.Run(fmt.Sprint(quirk.Name, "=", value, ",bpan=", inBPAN), func(t *testing.T) { onBus(t, config, everyMethod) })
			}
		}
	}
}

func everyMethod(t *testing.T, bus *bpan.Bus, readers *sim.Server) {
	ctx, r := t.Context(), bus.Reader(5)
	same := func(got, want any, err error) {
		if t.Helper(); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
	}
	state := func(id int) sim.ReaderState { s, _ := readers.Reader(id); return s }

	firmware, err := r.Firmware(ctx)
	same(firmware, "1.0.0", err)
	identity, err := r.Ping(ctx)
	same(identity.IsReader(), true, err)

	check(t, r.Store(ctx, bpan.Tag{1, 2, 3, 4, 5}), readers.Do("swipe 5 9 9 9 9 9"), r.SaveLast(ctx))
	tags, err := r.Tags(ctx)
	same(tags, "[1 2 3 4 5 9 9 9 9 9]", err)
	check(t, r.Remove(ctx, bpan.Tag{1, 2, 3, 4, 5}), r.DeleteLast(ctx))
	same(errors.Is(r.DeleteLast(ctx), bpan.ErrRefused), true, nil)
	check(t, r.Store(ctx, bpan.Tag{1}), r.Clear(ctx))
	tags, err = r.Tags(ctx)
	same(tags, "[]", err)

	check(t, readers.Do("pin 5 3 1"), r.SetPins(ctx, bpan.PinLevel{Pin: 2, High: true}),
		r.SetAutopulse(ctx, bpan.PinLevel{Pin: 4, High: true}, time.Second), r.SetAntenna(ctx, false))
	levels, err := r.ReadPins(ctx, 3, 1)
	same(levels, "[{1 false} {3 true}]", err)
	same([]any{state(5).Pins[1].Level, state(5).Pins[3].Autopulse, state(5).Antenna}, "[1 {1 1s} false]", nil)

	check(t, r.Restart(ctx), r.SetBootPrompt(ctx, true), r.Restart(ctx), r.SetID(ctx, 9))
	r = bus.Reader(9)
	inBPAN := state(9).BPAN
	check(t, r.SetBPAN(ctx, !inBPAN))
	id, err := r.ID(ctx)
	same([]any{id, state(9).BPAN}, []any{9, !inBPAN}, err)

	check(t, r.SetBaud(ctx, 19200))
	time.Sleep(10 * time.Second) // fake time: the bus may have to try each rate
	check(t, r.SetBootPrompt(ctx, true))
	_ = r.FactoryReset(ctx) // its boot prompt comes at another rate
	time.Sleep(10 * time.Second)
	id, err = bus.Reader(1).ID(ctx)
	same(id, 1, err)
}

func TestNoEventIsDroppedWhileItsReceiverIsSlow(t *testing.T) {
	const swipes = 2000
	config := sim.Config{Readers: []sim.ReaderConfig{{ID: 5, BPAN: true}}, Unpaced: true}
	onBus(t, config, func(t *testing.T, bus *bpan.Bus, readers *sim.Server) {
		events := bus.Events()
		time.Sleep(time.Second)
		for n := range swipes {
			check(t, readers.Do(fmt.Sprintf("swipe 5 0 0 0 %d %d", n>>8, n&255)))
		}
		time.Sleep(time.Minute)
		for n := 0; n < swipes; {
			if swipe, ok := (<-events).(bpan.Swiped); ok {
				if want := (bpan.Tag{0, 0, 0, byte(n >> 8), byte(n)}); swipe.Tag != want {
					t.Fatalf("got %v, want %v", swipe.Tag, want)
				}
				n++
			}
		}
	})
}

func TestAPingRoundFindsAllReaders(t *testing.T) {
	var config sim.Config
	var want, found []bpan.ID
	for id := 1; id <= bpan.MaxID; id++ {
		config.Readers, want = append(config.Readers, sim.ReaderConfig{ID: id, BPAN: true}), append(want, bpan.ID(id))
	}
	onBus(t, config, func(t *testing.T, bus *bpan.Bus, _ *sim.Server) {
		for event := range bus.Events() {
			if _, over := event.(bpan.RoundOver); over {
				break
			} else if answer, ok := event.(bpan.Found); ok {
				found = append(found, answer.Reader)
			}
		}
		if !slices.Equal(found, want) {
			t.Errorf("found %v", found)
		}
	})
}

func TestTheBusComesBackAfterAReplug(t *testing.T) {
	onBus(t, sim.Config{Readers: []sim.ReaderConfig{{ID: 5, BPAN: true}}}, func(t *testing.T, bus *bpan.Bus, readers *sim.Server) {
		check(t, bus.Reader(5).SetAntenna(t.Context(), true))
		readers.Unplug()
		synctest.Wait()
		if err := bus.Reader(5).SetAntenna(t.Context(), true); !errors.Is(err, bpan.ErrOffline) {
			t.Fatalf("got %v", err)
		}
		check(t, readers.Replug())
		time.Sleep(2 * time.Second)
		check(t, bus.Reader(5).SetAntenna(t.Context(), true))
	})
}
