package em4100

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
)

const (
	rdm6300  = "\x020700952F229F\x03"
	id12     = "\x020C000621A58E\r\n\x03"
	parallax = "\n0F0184F20B\r"
)

type bench struct {
	*Device
	now time.Duration
}

func newBench() *bench {
	b := &bench{Device: New(device.Setup{}, nil)}
	b.Take(0, device.Message{Body: Opened{}})
	return b
}

// hear returns the uids of the swipes in some bytes, with a star for an old one.
func (b *bench) hear(after time.Duration, text string) (uids string) {
	b.now += after
	b.Take(b.now, device.Message{Body: Bytes(text), At: b.now})
	b.Drive(&device.Clock{Now: b.now}, &device.Wants{DID: 21})
	for _, report := range b.Reports() {
		if swipe, ok := report.(device.Swipe); ok {
			uids += swipe.Tag.UIDText() + map[bool]string{true: "*"}[swipe.Old] + " "
		}
	}
	return uids
}

func TestFrames(t *testing.T) {
	for text, want := range map[string]string{
		rdm6300:                                "0700952F22 ",
		strings.ToLower(rdm6300):               "0700952F22 ",
		id12:                                   "0C000621A5 ",
		parallax:                               "",
		parallax + parallax:                    "0F0184F20B ",
		parallax + "\n0F0184F20C\r" + parallax: "",
		id12 + parallax + parallax + rdm6300:   "0C000621A5 0F0184F20B 0700952F22 ",
		"\x020700952F229E\x03":                 "",
		"\x020700952F22\x03":                   "",
		"\x020700" + rdm6300:                   "0700952F22 ",
		"\x02" + parallax + parallax:           "0F0184F20B ",
		id12[1:] + id12[1:] + id12[3:] + "\x00\xff": "",
	} {
		if got := newBench().hear(0, text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
		b, got := newBench(), ""
		for i := range len(text) {
			got += b.hear(time.Millisecond, text[i:i+1])
		}
		if got != want {
			t.Errorf("%q, a byte at a time: got %q, want %q", text, got, want)
		}
	}
}

func TestTime(t *testing.T) {
	b := newBench()
	if got := b.hear(0, parallax) + b.hear(time.Minute, parallax); got != "" {
		t.Errorf("two phantoms a minute apart gave %q", got)
	}
	if got := b.hear(0, rdm6300[:7]) + b.hear(3*time.Second, rdm6300[7:]); got != "0700952F22* " {
		t.Errorf("a frame that was held up gave %q", got)
	}
}

// One changed, lost or added byte never makes another tag, nor costs the frames that follow.
func TestDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		frame := []string{rdm6300, id12, parallax}[random.IntN(3)]
		at, noise := random.IntN(len(frame)), fmt.Sprintf("%c", random.IntN(128))
		damaged := frame[:at] + []string{noise, "", noise + frame[at:at+1]}[random.IntN(3)] + frame[at+1:]
		want := strings.Fields(newBench().hear(0, frame+frame))[0]
		got := newBench().hear(0, damaged+frame+frame)
		if got == "" || strings.ReplaceAll(got, want+" ", "") != "" {
			t.Fatalf("%q gave %q", damaged, got)
		}
	}
}

func TestAWrongRateIsAFaultUntilATagIsRead(t *testing.T) {
	b := newBench()
	b.hear(0, strings.Repeat("\x80\xf8\x00", 30))
	if fault := b.State().Fault; fault.Code != api.ProblemUnreadable || !strings.Contains(fault.Text, "@2400") {
		t.Errorf("got %v", fault)
	}
	if b.hear(0, id12); b.State().Fault != (device.Fault{}) {
		t.Errorf("got %v", b.State().Fault)
	}
}
