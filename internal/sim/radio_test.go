package sim

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestPacing(t *testing.T) {
	r := &rig{t: t, device: New(Config{Readers: bpanReaders(254)})}
	bytesTake := func(count int) time.Duration { return time.Duration(count) * time.Second / 960 }
	r.do("@0:ping\r")
	got := r.wait(time.Minute)
	if want := bytesTake(8) + 12900*ms + bytesTake(len(got)); r.last != want {
		t.Errorf("%q ended at %v, want %v", got, r.last, want)
	}
}

func TestPingAnswersQueueUp(t *testing.T) {
	ids, _ := ParseIDs("1-254")
	r := &rig{t: t, device: New(Config{Readers: bpanReaders(ids...)})}
	r.do("@0:ping\r")
	got := r.wait(time.Minute)
	if strings.Count(got, "RoboticsConnection.com\r\n>") != 254 || r.last < 15*time.Second {
		t.Errorf("%d bytes by %v", len(got), r.last)
	}
}

func TestAnotherReaderLandsInAList(t *testing.T) {
	readers := bpanReaders(5, 7)
	readers[0].Tags = fullList()
	r := &rig{t: t, device: New(Config{Readers: readers})}
	r.do("@0/5:ls\r")
	whole := r.wait(2 * time.Second)
	r.do("@0/5:ls\r")
	got := r.wait(150 * ms)
	r.do("swipe 7 1 2 3 4 5")
	if got += r.wait(2 * time.Second); got != whole[:200]+"@7/0:T:NACK 1 2 3 4 5\r\n>"+whole[200:] {
		t.Errorf("got %q", got)
	}
}

func TestJitterKeepsASendersOrder(t *testing.T) {
	var want string
	for _, radio := range []Radio{{}, {Delay: 20 * ms, Jitter: time.Second}} {
		r := &rig{t: t, device: New(Config{Readers: []ReaderConfig{{ID: 1, Tags: fullList()}}, Radio: radio})}
		r.do("ls\r")
		if got := r.wait(time.Minute); want == "" {
			want = got
		} else if got != want {
			t.Errorf("%q differs from %q", got, want)
		}
	}
}

func TestLossAndNoise(t *testing.T) {
	for _, setting := range []string{"radio loss 0.1", "radio noise 0.1"} {
		r := &rig{t: t, device: New(Config{Readers: []ReaderConfig{{ID: 1}}, Seed: 1})}
		r.do(setting)
		intact := 0
		for range 1000 {
			r.do("bp 1\r")
			if r.wait(time.Second) == okay {
				intact++
			}
		}
		if intact < 760 || intact > 860 {
			t.Errorf("%s: %d of 1000 round trips were intact, want about 810", setting, intact)
		}
	}
}

func TestWrongBaudIsJunkBothWays(t *testing.T) {
	n := New(Config{Readers: []ReaderConfig{{ID: 1}}})
	r := &rig{t: t, device: n}
	r.expect("cb 3\r", okay, "fw\r", "")
	r.do("swipe 1 1 2 3 4 5")
	if got := r.wait(time.Second); !isJunk(got) {
		t.Errorf("got %q", got)
	}
	n.SetHostBaud(r.now, 19200)
	r.expect("fw\r", refused, "fw\r", "\r\n1.0.0\r\n>")
}

func TestASeedReplays(t *testing.T) {
	inputs := []string{
		"@0/5:ls\r", "@0/7:sio 1:1\r", "@0/7:gio 1\r", "@0:ping\r", "@0/5:rst\r", "@0/5:ctl\r", "@0/7:ap 1:1:90\r",
		"rest 7 1 2 3 4 5", "lift 7", "sav 7", "power 5 off", "power 5 on", "pin 7 1 1",
	}
	run := func(seed uint64) string {
		rng := rand.New(rand.NewPCG(seed, 0))
		r := &rig{t: t, device: New(Config{
			Readers: bpanReaders(5, 7), Quirks: RandomQuirks(rng), Seed: seed, Unpaced: seed%2 == 0,
			Radio: Radio{Loss: 0.1, Noise: 0.1, Jitter: 30 * ms},
		})}
		var all strings.Builder
		for range 200 {
			r.do(inputs[rng.IntN(len(inputs))])
			all.WriteString(r.wait(time.Duration(rng.IntN(200)) * ms))
		}
		return all.String()
	}
	for seed := range uint64(30) {
		if first := run(seed); first != run(seed) || first == run(seed+2) {
			t.Errorf("seed %d doesn't decide the run", seed)
		}
	}
}

func TestFloodsAreBounded(t *testing.T) {
	ids, _ := ParseIDs("1-254")
	n := New(Config{Readers: bpanReaders(ids...)})
	for _, id := range ids {
		if err := n.Rest(0, id, blue); err != nil {
			t.Fatal(err)
		}
	}
	n.Write(0, make([]byte, 10<<20))
	n.Advance(20 * time.Second)
	if len(n.jobs) > 10_000 || len(n.readers[0].line) > maxCommand {
		t.Errorf("%d jobs wait, and a line has %d bytes", len(n.jobs), len(n.readers[0].line))
	}
}

func TestANeighboursPromptSpoilsTheNextCommand(t *testing.T) {
	r := &rig{t: t, device: New(Config{Readers: bpanReaders(5, 7)})}
	r.expect("swipe 7 1 2 3 4 5", "@7/0:T:NACK 1 2 3 4 5\r\n>", "@0/5:bp 1\r", "", "@0/5:bp 1\r", okay5, "@0/5:bp 1\r", okay5)
}

func TestABareLineEndFinishesHalfACommand(t *testing.T) {
	for before, want := range map[string]PinMode{"\r": PinOutput, "@\r": PinUnset} {
		n := New(Config{Readers: bpanReaders(5)})
		r := &rig{t: t, device: n}
		r.expect(`hear 5 "@0/5:sio 1:1"`, "")
		r.do(before)
		r.wait(time.Second)
		if state, _ := n.Reader(5); state.Pins[0].Mode != want {
			t.Errorf("after %q the pin is %s, want %s", before, state.Pins[0].Mode, want)
		}
	}
}

func TestAUnicastIsRetriedThreeTimes(t *testing.T) {
	r := &rig{t: t, device: New(Config{Readers: []ReaderConfig{{ID: 5, BPAN: true, ToGateway: true}}, Radio: Radio{Loss: 0.5}})}
	arrived := 0
	for range 1600 {
		r.do("swipe 5 1 2 3 4 5")
		arrived += strings.Count(r.wait(time.Second), ">")
	}
	if arrived < 1470 || arrived > 1530 {
		t.Errorf("%d of 1600 swipes arrived, want about 1500", arrived)
	}
}

func TestAPinThatWasAnOutputReadsWronglyUntilARestart(t *testing.T) {
	r := &rig{t: t, device: New(Config{Readers: []ReaderConfig{{ID: 1}}})}
	ones := func() (count int) {
		for range 20 {
			r.do("gio 1\r")
			count += strings.Count(r.wait(time.Second), "1")
		}
		return count
	}
	r.expect("sio 1:0\r", okay)
	before := ones()
	r.expect("rst\r", "")
	if after := ones(); before < 2 || after != 0 {
		t.Errorf("a low wire read high %d times of 20, and %d after a restart", before, after)
	}
}
