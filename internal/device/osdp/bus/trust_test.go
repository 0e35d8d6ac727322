package bus_test

import (
	"crypto/rand"
	"errors"
	mathrand "math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/bus"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

type keyring map[string][]wire.Key

var errDisk = errors.New("the disk is full")

func (k keyring) Keys(serial string) ([]wire.Key, error) { return k[serial], nil }

func (k keyring) Keep(serial string, key wire.Key) error {
	if k == nil {
		return errDisk
	}
	k[serial] = append(k[serial], key)
	return nil
}

func (r *rig) enrol(keys keyring, given *wire.Key) bus.Visited {
	visit := func(access bus.Access, newKey *wire.Key) bus.Visited { return r.Visit(0, access, newKey) }
	return bus.Enrolment{Key: given, Keyring: keys, Random: rand.Reader, Visit: visit}.Run()
}

func TestEnrolment(t *testing.T) {
	other := wire.Key{9}
	for name, c := range map[string]struct {
		has, given *wire.Key
		kept       []wire.Key
		rekeyed    bool
		err        error
	}{
		"a new reader":              {rekeyed: true},
		"the default key is given":  {given: &wire.DefaultKey, rekeyed: true},
		"its own is the default":    {has: &wire.DefaultKey, rekeyed: true},
		"a known number, but reset": {kept: []wire.Key{key}, rekeyed: true},
		"its key is given":          {has: &key, given: &key},
		"its key was kept":          {has: &key, kept: []wire.Key{other, key}},
		"its key is unknown":        {has: &key, kept: []wire.Key{other}, err: bus.ErrWrongKey},
		"a wrong key":               {has: &key, given: &other, err: bus.ErrWrongKey},
		"a key for a new reader":    {given: &other, err: bus.ErrWrongKey},
	} {
		t.Run(name, func(t *testing.T) {
			r, keys := newRig(t, 1), keyring{serial: c.kept}
			reader := r.Readers[0]
			reader.Key = c.has
			v := r.enrol(keys, c.given)
			if !errors.Is(v.Err, c.err) || (len(reader.Done) > 0) != c.rekeyed {
				t.Fatalf("got %v, and the reader did %v", v.Err, reader.Done)
			}
			if v.Err == nil && (v.Key != *reader.Key || !v.Encrypted || v.Serial != serial || !slices.Contains(keys[serial], v.Key)) {
				t.Errorf("got %+v", v)
			}
			if c.rekeyed && (v.Key == wire.DefaultKey || v.Key == key) {
				t.Error("it was given a key that others may know")
			}
		})
	}
}

func TestNoKeyIsSentThatIsNotOnDisk(t *testing.T) {
	r := newRig(t, 1)
	r.Readers[0].Key = nil
	if v := r.enrol(nil, nil); !errors.Is(v.Err, errDisk) || r.Readers[0].Key != nil {
		t.Errorf("got %v, and the reader did %v", v.Err, r.Readers[0].Done)
	}
}

func TestAnEnrolmentCutAtAnyFrameStrandsNoReader(t *testing.T) {
	for _, nameless := range []bool{false, true} {
		for frames, whole := 0, false; !whole; frames++ {
			r, keys := newRig(t, 1), keyring{}
			reader := r.Readers[0]
			reader.Key = nil
			reader.Quirk = func(f wire.Frame) ([]byte, bool) {
				if !nameless || f.Code != wire.ID || f.Security != wire.Plain {
					return nil, false
				}
				reader.Skip(f)
				return osdptest.Reply(f, osdptest.Refuse(wire.NeedsEncryption)).Bytes(), true
			}
			left := frames
			r.Carry = func(p []byte, _ bool) [][]byte {
				if left--; left < 0 {
					return nil
				}
				return [][]byte{p}
			}
			whole = r.enrol(keys, nil).Err == nil
			r.Carry = nil
			r.Restart()
			if v := r.enrol(keys, nil); v.Err != nil || v.Key != *reader.Key {
				t.Fatalf("after %d frames: %v", frames, v.Err)
			}
		}
	}
}

func TestAnImpostorGetsNothing(t *testing.T) {
	for why, impostor := range map[error]osdptest.Reader{
		bus.ErrOtherReader:  {Serial: 8, Key: &key},
		bus.ErrNoEncryption: {Serial: 7, NoEncryption: true},
		bus.ErrDefaultKey:   {Serial: 7, Key: &wire.DefaultKey},
		bus.ErrWrongKey:     {Serial: 7},
	} {
		t.Run(why.Error(), func(t *testing.T) {
			r := newRig(t, 1).attach()
			r.wantSessions(1)
			genuine := r.Readers[0]
			r.Readers[0] = &impostor
			impostor.Quirk = func(f wire.Frame) ([]byte, bool) {
				if f.Code == wire.SCRYPT || f.Code == wire.CHLNG && f.Detail[0] == wire.UseDefaultKey {
					t.Errorf("it was sent %+v", f)
				}
				return nil, false
			}
			for range 20 {
				impostor.Swipe(8, 1)
				r.pulse(0)
				r.pass(time.Second)
			}
			r.wantDown(why)
			r.Readers[0] = genuine
			r.pass(3 * time.Second)
			if cards := take[bus.Card](r); len(cards)+len(impostor.Done) > 0 {
				t.Errorf("it gave %v, and did %v", cards, impostor.Done)
			}
			take[bus.Done](r)
			r.wantWorking()
		})
	}
}

func TestAPlainCardInASessionIsNotBelieved(t *testing.T) {
	r := newRig(t, 1).attach()
	r.Readers[0].Quirk = func(f wire.Frame) ([]byte, bool) {
		return osdptest.Reply(f, wire.Message{Code: wire.RAW, Data: []byte{0, 0, 8, 0, 1}}).Bytes(), f.Code == wire.POLL
	}
	r.wantSessions(1)
	r.pass(10 * time.Second)
	if cards, downs := take[bus.Card](r), take[bus.Down](r); len(cards) > 0 || len(downs) == 0 {
		t.Errorf("got %v and %v", cards, downs)
	}
}

func TestInsecureIsRefusedByAReaderThatInsists(t *testing.T) {
	r := newRig(t, 1)
	r.Readers[0].Insists = true
	if v := r.Visit(0, bus.Access{}, nil); !errors.Is(v.Err, bus.ErrNeedsEncryption) {
		t.Errorf("got %v", v.Err)
	}
}

func TestAnAttachedReaderGoesOnAfterAVisit(t *testing.T) {
	r := newRig(t, 2).attach()
	r.wantSessions(2)
	if v := r.enrol(keyring{serial: {key}}, nil); v.Err != nil {
		t.Fatal(v.Err)
	}
	r.pass(time.Second)
	r.wantSessions(1)
	r.wantWorking()
}

// TestANoisyLine judges by the readers' side: no card comes twice or fresh when it is not, no output moves
// after its command has expired, and each command ends once.
func TestANoisyLine(t *testing.T) {
	for seed := range uint64(40) {
		random := mathrand.New(mathrand.NewPCG(seed, 0))
		r := newRig(t, 3).attach()
		loss := random.Float64() / 3
		r.Carry = func(p []byte, _ bool) [][]byte {
			switch p = slices.Clone(p); {
			case random.Float64() >= loss:
			case random.IntN(3) == 0:
				return [][]byte{p, p}
			default:
				p[random.IntN(len(p))] ^= 1 << random.IntN(8)
			}
			return [][]byte{p}
		}
		swiped, open, cards := map[byte]time.Time{}, map[uint64]bool{}, 0
		r.Report = func(report bus.Report) {
			switch e := report.Event.(type) {
			case bus.Card:
				at, once := swiped[e.Data[0]]
				if age := r.Now.Sub(at); !once || !e.Old && (age > bus.FreshFor || age > e.Age) {
					t.Fatalf("seed %d: %+v came after %v", seed, e, age)
				}
				delete(swiped, e.Data[0])
				cards++
			case bus.Done:
				if !open[e.ID] {
					t.Fatalf("seed %d: %d ended twice", seed, e.ID)
				}
				delete(open, e.ID)
			}
		}
		var offBy [3]time.Time
		for n := range byte(200) {
			i := random.IntN(3)
			switch reader := r.Readers[i]; random.IntN(12) {
			case 0:
				reader.Restart()
			case 1:
				reader.Dead = true
			case 2, 3, 4:
				reader.Dead = false
			case 5, 6, 7:
				open[uint64(n)+1], offBy[i] = true, r.Now.Add(1100*time.Millisecond+50*time.Millisecond)
				r.Submit(r.Now, reader.Address, bus.Command{ID: uint64(n) + 1, Message: wire.PulseOutput(0, wire.Tick), Expires: r.Now.Add(time.Second)})
			default:
				swiped[n] = r.Now
				reader.Swipe(8, n)
			}
			for end := r.Now.Add(time.Duration(random.IntN(1500)) * time.Millisecond); r.Step(end); {
				for i, reader := range r.Readers {
					if reader.On(r.Now, 0) && r.Now.After(offBy[i]) {
						t.Fatalf("seed %d: an output is on %v late", seed, r.Now.Sub(offBy[i]))
					}
				}
			}
		}
		r.pass(2 * time.Second)
		if len(open) > 0 || cards < 20 {
			t.Fatalf("seed %d: %d cards came, and these commands never ended: %v", seed, cards, open)
		}
	}
}
