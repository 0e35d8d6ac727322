package setup

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/sim"
)

type outcome struct {
	Result
	err    error
	said   string
	reader sim.ReaderState // the one with the result's id
	sent   []string
}

// setUp runs in virtual time.
func setUp(t *testing.T, network sim.Config, wish Wish, typed string, watch func(*sim.Server, string)) (o outcome) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var server *sim.Server
		network.OnCommand = func(e sim.CommandEvent) {
			o.sent = append(o.sent, e.Command)
			if watch != nil {
				go watch(server, e.Command)
			}
		}
		server = sim.NewServer(sim.New(network))
		go server.Run(ctx)
		var said strings.Builder
		d := &prompt.Dialog{In: strings.NewReader(typed), Out: &said, Err: &said}
		o.Result, o.err = Reader(ctx, server.Open, probe.AnyRate("auto", FactoryBaud), wish, d)
		o.reader, _ = server.Reader(int(o.ID))
		o.said = said.String()
	})
	return o
}

func TestAnyReaderIsSetUpUnderAnyQuirks(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 4))
	var quirks []sim.Quirks
	for _, quirk := range sim.AllQuirks() {
		for _, value := range quirk.Values {
			var q sim.Quirks
			if err := q.Set(quirk.Name + "=" + value); err != nil {
				t.Fatal(err)
			}
			quirks = append(quirks, q, q)
		}
	}
	for range 100 {
		quirks = append(quirks, sim.RandomQuirks(rng))
	}
	rates, ids, tags := bpan.BaudRates(), []int{1, 2, 5, 40, 254}, []sim.Tag{{1, 2, 3, 4, 5}}
	for i, q := range quirks {
		before, wish := sim.FactoryReader(), Wish{ID: 5}
		if i%2 == 1 {
			before = sim.ReaderConfig{ID: ids[rng.IntN(len(ids))], BPAN: rng.IntN(2) == 0, Baud: rates[rng.IntN(len(rates))]}
			wish = Wish{ID: bpan.ID(ids[rng.IntN(len(ids))]), Direct: rng.IntN(3) == 0, ResetBaud: rng.IntN(2) == 0}
		}
		before.Tags = tags
		baud := cmp.Or(before.Baud, FactoryBaud)
		if wish.ResetBaud {
			baud = FactoryBaud
		}
		o := setUp(t, sim.Config{Readers: []sim.ReaderConfig{before}, Quirks: q, Seed: uint64(i)}, wish, "", nil)
		r := o.reader
		if o.err != nil || r.ID != int(wish.ID) || r.BPAN == wish.Direct || !r.BootPrompt || r.Baud != baud || o.Baud != baud ||
			!slices.Equal(r.Tags, tags) || !slices.Contains(o.sent, "rst") {
			t.Fatalf("%+v to %+v with %v: %v\n%s%v\n%q", before, wish, q, o.err, o.said, r, o.sent)
		}
	}
}

func TestNothingIsChangedUnlessOneReaderAnswers(t *testing.T) {
	networked := func(id int) sim.ReaderConfig { return sim.ReaderConfig{ID: id, BPAN: true} }
	for _, c := range []struct {
		readers []sim.ReaderConfig
		want    string
	}{
		{nil, "no reader answers"},
		{[]sim.ReaderConfig{networked(5), networked(254)}, "more than one reader answers (ids 5, 254)"},
		{[]sim.ReaderConfig{networked(5), networked(5)}, "more than one reader answers as id 5"},
		{[]sim.ReaderConfig{{ID: 1}, {ID: 1}}, "more than one reader"},
		{[]sim.ReaderConfig{{ID: 1}, {ID: 2}}, "more than one reader"},
		{[]sim.ReaderConfig{{ID: 1}, networked(200)}, "more than one reader answers (ids 1, 200)"},
		{[]sim.ReaderConfig{{ID: 9, BPAN: true, Type: "Thermometer"}}, "not a reader"},
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		for range 8 {
			quirks := sim.RandomQuirks(rng)
			o := setUp(t, sim.Config{Readers: c.readers, Quirks: quirks}, Wish{ID: 7}, "", nil)
			if !strings.Contains(fmt.Sprint(o.err), c.want) || slices.Contains(o.sent, "bp 1") {
				t.Fatalf("%+v with %v: got %v after %q, want %q", c.readers, quirks, o.err, o.sent, c.want)
			}
		}
	}
}

func TestQuestions(t *testing.T) {
	fast := sim.Config{Readers: []sim.ReaderConfig{{ID: 3, Baud: 57600}}}
	for typed, want := range map[string]Result{
		"255\nfive\n12\nperhaps\ny\n": {12, bpan.ModeBPAN, 9600, "1.0.0"},
		"\n\n":                        {3, bpan.ModeBPAN, 57600, "1.0.0"},
		"12\n":                        {}, // the input ends before the second answer
	} {
		if o := setUp(t, fast, Wish{}, typed, nil); o.Result != want || slices.Contains(o.sent, "bp 1") != (want.ID != 0) {
			t.Errorf("%q gave %+v, %v, want %+v", typed, o.Result, o.err, want)
		}
	}
}

func TestReaderThatStaysAwayAfterItsRestartIsAFailure(t *testing.T) {
	o := setUp(t, sim.Config{Readers: []sim.ReaderConfig{sim.FactoryReader()}}, Wish{ID: 5}, "", func(server *sim.Server, command string) {
		if command == "rst" {
			_ = server.Do("power 5 off")
		}
	})
	if !strings.Contains(fmt.Sprint(o.err), "after the restart, the reader did not answer") {
		t.Fatal(o.err)
	}
}
