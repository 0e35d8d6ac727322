package bus_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// These are the habits of real readers and adapters that have tripped other controllers.

func TestCardsThatWaitedAreOld(t *testing.T) {
	cut := func(d time.Duration) func(*rig, func()) {
		return func(r *rig, swipe func()) {
			r.Readers[0].Dead = true
			swipe()
			r.pass(d)
			r.Readers[0].Dead = false
		}
	}
	for name, outage := range map[string]func(r *rig, swipe func()){
		"a start":       func(r *rig, swipe func()) { r.Restart(); r.pass(time.Second); swipe(); r.attach() },
		"a short cut":   cut(1600 * time.Millisecond),
		"a cut of 4 s":  cut(4 * time.Second),
		"a cut of 6 s":  cut(6 * time.Second),
		"a cut of 8 s":  cut(8 * time.Second),
		"a cut of 10 s": cut(10 * time.Second),
		"a pause":       func(r *rig, swipe func()) { swipe(); r.Now = r.Now.Add(3 * time.Second) },
		"a long pause":  func(r *rig, swipe func()) { swipe(); r.Now = r.Now.Add(time.Minute) },
		"a new session": func(r *rig, swipe func()) { r.Readers[0].Restart(); swipe() },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1).attach()
			outage(r, func() {
				r.Readers[0].Swipe(8, 1)
				r.Readers[0].SetInput(0, wire.Active)
				r.Readers[0].Swipe(8, 2)
			})
			r.pass(6 * time.Second)
			cards := take[bus.Card](r)
			if len(cards) != 2 || !cards[0].Old || !cards[1].Old {
				t.Errorf("got %+v, want two old cards", cards)
			}
			inputs := take[bus.Inputs](r)
			if slices.ContainsFunc(inputs, func(i bus.Inputs) bool { return !i.Old }) || inputs[len(inputs)-1].States[0] != wire.Active {
				t.Errorf("got %+v, want an old press", inputs)
			}
			r.wantWorking()
		})
	}
}

func TestACardCountsAsSoonAsItsReaderIsUp(t *testing.T) {
	r := newRig(t, 1)
	r.Readers[0].Swipe(8, 1)
	r.Attach(r.Now, 0, bus.Access{Keys: []wire.Key{key}})
	await[bus.Up](r, time.Second)
	take[bus.Card](r)
	r.wantWorking()
}

func TestMarksPiecesAndEchoes(t *testing.T) {
	for marks := range 3 {
		r := newRig(t, 2)
		r.Echo = true
		r.Carry = func(p []byte, toReaders bool) [][]byte {
			if !toReaders {
				p = append(bytes.Repeat([]byte{0xFF}, marks), p[1:]...)
			}
			return slices.Collect(slices.Chunk(p, 3))
		}
		r.attach().wantSessions(2)
		r.wantWorking()
	}
}

func TestBusyGetsTheSameBytesAgain(t *testing.T) {
	r := newRig(t, 1)
	var last []byte
	repeats := 0
	r.Readers[0].Quirk = func(f wire.Frame) ([]byte, bool) {
		if repeats > 0 && !bytes.Equal(f.Bytes(), last) {
			t.Fatalf("after BUSY came % X in place of % X", f.Bytes(), last)
		}
		last, repeats = f.Bytes(), (repeats+1)%3
		f.Sequence = 0
		return osdptest.Reply(f, wire.Message{Code: wire.BUSY}).Bytes(), repeats > 0
	}
	r.attach().wantWorking()
	r.wantSessions(1)
}

func TestAReaderThatStaysBusyGoesDown(t *testing.T) {
	r := newRig(t, 2).attach()
	r.wantSessions(2)
	r.Readers[1].Quirk = func(f wire.Frame) ([]byte, bool) {
		f.Sequence = 0
		return osdptest.Reply(f, wire.Message{Code: wire.BUSY}).Bytes(), true
	}
	r.wantWorking()
	r.pass(10 * time.Second)
	r.wantDown(bus.ErrSilent)
}

func TestARetryKeepsItsSequenceNumber(t *testing.T) {
	r := newRig(t, 1)
	var missed *wire.Frame
	r.Readers[0].Quirk = func(f wire.Frame) ([]byte, bool) {
		if missed == nil {
			missed = &f
			return nil, true
		}
		if f.Sequence != missed.Sequence {
			t.Fatalf("%+v was sent again as %+v", missed, f)
		}
		missed = nil
		return nil, false
	}
	r.attach().wantWorking()
	r.wantSessions(1)
}

func TestALostReplyLosesNoCardAndRepeatsNoCommand(t *testing.T) {
	r := newRig(t, 1).attach()
	replies := 0
	r.Carry = func(p []byte, toReaders bool) [][]byte {
		if !toReaders {
			if replies++; replies%2 == 1 {
				return nil
			}
		}
		return [][]byte{p}
	}
	r.wantWorking()
	r.pass(time.Second)
	if cards := take[bus.Card](r); len(cards) > 0 || len(r.Readers[0].Done) != 1 {
		t.Errorf("more cards: %v; commands: %v", cards, r.Readers[0].Done)
	}
}

func TestTheDefaultKeyIsTriedUnderAFreshSequenceNumber(t *testing.T) {
	r := newRig(t, 1)
	r.Readers[0].Key = nil
	challenged := false
	r.Readers[0].Quirk = func(f wire.Frame) ([]byte, bool) {
		used := challenged && f.Code == wire.CHLNG
		challenged = f.Sequence != 0 && (challenged || f.Code == wire.CHLNG)
		return osdptest.Reply(f, osdptest.Refuse(wire.BadSequence)).Bytes(), used
	}
	if v := r.enrol(keyring{}, nil); v.Err != nil {
		t.Fatal(v.Err)
	}
}

func TestBadCRCForAnUnknownCommand(t *testing.T) {
	for _, access := range []bus.Access{{}, {Keys: []wire.Key{key}}} {
		r := newRig(t, 1)
		reader := r.Readers[0]
		reader.Quirk = func(f wire.Frame) ([]byte, bool) {
			if f.Code != wire.BUZ {
				return nil, false
			}
			reader.Skip(f)
			return osdptest.Reply(f, osdptest.Refuse(wire.BadCheck)).Bytes(), true
		}
		r.Attach(r.Now, 0, access)
		r.pass(time.Second)
		r.Submit(r.Now, 0, bus.Command{ID: 1, Slot: bus.Beeper, Message: wire.Beep(1, 1)})
		if done := await[bus.Done](r, time.Second); !errors.Is(done.Err, wire.BadCheck) {
			t.Errorf("got %v", done.Err)
		}
		r.wantWorking()
		r.wantSessions(1)
	}
}

func TestAReaderThatIgnoresIDUntilItIsPolled(t *testing.T) {
	r := newRig(t, 1)
	polled := false
	r.Readers[0].Quirk = func(f wire.Frame) ([]byte, bool) {
		polled = polled || f.Code == wire.POLL
		return nil, !polled
	}
	r.Readers[0].SetInput(1, wire.Active)
	r.attach().wantSessions(1)
	take[bus.Inputs](r)
	r.Readers[0].SetInput(0, wire.Active)
	if got := await[bus.Inputs](r, time.Second); got.Old || !slices.Equal(got.States, []wire.Input{wire.Active, wire.Active}) {
		t.Errorf("got %+v", got)
	}
}

func TestAReaderThatKnowsOnlyTheChecksum(t *testing.T) {
	for _, refuses := range []bool{false, true} {
		r := newRig(t, 1)
		r.Readers[0].Quirk = func(f wire.Frame) ([]byte, bool) {
			switch {
			case !f.Checksum && refuses:
				return osdptest.Reply(f, osdptest.Refuse(wire.BadCheck)).Bytes(), true
			case f.Checksum && f.Code == wire.CAP:
				r.Readers[0].Skip(f)
				return osdptest.Reply(f, wire.Message{Code: wire.PDCAP, Data: []byte{2, 3, 1, 8, 0, 0}}).Bytes(), true
			}
			return nil, !f.Checksum
		}
		r.Attach(r.Now, 0, bus.Access{})
		r.pass(2 * time.Second)
		r.wantWorking()
	}
}

func TestRepliesThatAreNotReadDoNoHarm(t *testing.T) {
	r := newRig(t, 1).attach()
	r.Carry = func(p []byte, _ bool) [][]byte { return slices.Collect(slices.Chunk(p, 16)) }
	r.Readers[0].Queue(wire.KEYPAD, 0, 1, '4')
	r.Readers[0].Queue(0x57, make([]byte, 1000)...) // a fingerprint
	r.Readers[0].Queue(wire.RAW)
	r.pass(3 * time.Second)
	r.wantWorking()
	r.wantSessions(1)
}

func TestTamperingBehindAConverterOutlastsTheSession(t *testing.T) {
	r := newRig(t, 1)
	converter, behind := r.Readers[0], byte(2)
	converter.Quirk = func(f wire.Frame) ([]byte, bool) {
		if f.Code != wire.RSTAT {
			return nil, false
		}
		converter.Skip(f)
		return osdptest.Reply(f, wire.Message{Code: wire.RSTATR, Data: []byte{behind}}).Bytes(), true
	}
	r.Attach(r.Now, 0, bus.Access{})
	r.pass(time.Second)
	take[bus.Tamper](r)
	converter.Queue(wire.RSTATR, behind)
	r.pass(time.Second)
	converter.Restart()
	r.pass(time.Second)
	if got := take[bus.Tamper](r); len(got) == 0 || slices.Contains(got, bus.Tamper{}) {
		t.Errorf("while it is tampered with: got %v", got)
	}
	r.Attach(r.Now, 0, bus.Access{Tampered: true})
	r.pass(time.Second)
	if got := take[bus.Tamper](r); len(got) == 0 || !got[len(got)-1].Tampered {
		t.Errorf("after a restart of the gateway: got %v", got)
	}
	behind = 0
	converter.Restart()
	r.pass(time.Second)
	if got := take[bus.Tamper](r); len(got) == 0 || got[len(got)-1].Tampered {
		t.Errorf("once it is mended: got %v", got)
	}
}

func TestAReaderThatIgnoresTheQuestionForAConverterIsAskedInOneSession(t *testing.T) {
	r := newRig(t, 1)
	r.Readers[0].Quirk = func(f wire.Frame) ([]byte, bool) { return nil, f.Code == wire.RSTAT }
	r.Attach(r.Now, 0, bus.Access{Tampered: true})
	r.pass(20 * time.Second)
	take[bus.Down](r)
	r.pass(20 * time.Second)
	r.Readers[0].Swipe(26, 1, 2, 3, 0x40)
	if len(take[bus.Down](r)) > 0 || await[bus.Card](r, time.Second).Old {
		t.Error("the reader has not settled")
	}
}

// medianDelay is from a card to its output, at the first reader. No card may be old.
func (r *rig) medianDelay() time.Duration {
	random := rand.New(rand.NewPCG(1, 2))
	var delays []time.Duration
	for range 301 {
		r.pass(time.Duration(random.Int64N(int64(time.Second))))
		began := r.Now
		r.Readers[0].Swipe(26, 1, 2, 3, 0x40)
		if await[bus.Card](r, 2*time.Second).Old {
			r.Fatal("a card is old")
		}
		r.pulse(0)
		await[bus.Done](r, time.Second)
		delays = append(delays, r.Now.Sub(began))
	}
	slices.Sort(delays)
	return delays[len(delays)/2]
}

func TestDeadReadersCostTheOthersLittle(t *testing.T) {
	for _, dead := range []int{1, 7} {
		r := newRig(t, 8).attach()
		r.wantSessions(8)
		before := r.medianDelay()
		for _, reader := range r.Readers[8-dead:] {
			reader.Dead = true
		}
		r.pass(3 * time.Second) // each costs one timeout before it is known to be silent
		if after := r.medianDelay(); after > before*11/10 {
			t.Errorf("with %d dead, the median is %v, and was %v", dead, after, before)
		}
		if downs := take[bus.Down](r); len(downs) != dead || len(take[bus.Up](r)) > 0 {
			t.Errorf("with %d dead: %v, or a live one lost its session", dead, downs)
		}
		r.Readers[7].Dead = false
		await[bus.Up](r, time.Duration(3+dead)*time.Second)
	}
}

func TestAWholeBusIsSoonBackAfterALongCut(t *testing.T) {
	r := newRig(t, 4).attach()
	r.wantSessions(4)
	r.Carry = func([]byte, bool) [][]byte { return nil }
	r.pass(time.Hour)
	r.wantDown(bus.ErrSilent)
	r.Carry = nil
	r.pass(4 * time.Second)
	r.wantSessions(4)
}

func TestAFullBusHasFreshCards(t *testing.T) {
	r := newRig(t, bus.MaxReaders).attach()
	r.pass(4 * time.Second)
	r.wantSessions(bus.MaxReaders)
	r.Readers[9].Dead = true
	r.medianDelay()
}
