package esphome

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

// rewriteTime follows a write that the flash has failed.
const rewriteTime = 30 * time.Second

// record is one thing in the device's flash, which is known by its token.
type record struct {
	has     uint64
	sent    uint64
	flying  bool
	failed  bool
	retryAt time.Duration
}

// take notes the token in a state, which may be the answer to a write.
func (r *record) take(token uint64, answer, done bool, now time.Duration) {
	r.has = token
	if !answer {
		return
	}
	r.flying, r.failed, r.retryAt = false, done && token != r.sent, now+retryTime
	if r.failed {
		r.retryAt = now + rewriteTime
	}
}

// holds reports whether the flash has a content, and no other is on its way.
func (r *record) holds(token uint64) bool { return r.has == token && !r.flying }

// write sends a content unless the flash has it, and reports whether it did.
func (d *Device) write(clock *device.Clock, r *record, verb string, token uint64, content string) bool {
	if r.flying || r.has == token || r.sent == token && !clock.Due(r.retryAt) {
		return false
	}
	r.sent, r.flying = token, true
	d.send(command{verb: verb}, d.now+answerTime, strings.TrimSpace(fmt.Sprint(token, " ", content)))
	return true
}

// wiring is what the device needs to know of its pins at a boot, and while the gateway is away.
type wiring struct {
	record  record
	pins    [device.Pins + 1]wiredPin
	content string
	token   uint64
}

type wiredPin struct {
	driven, activeHigh, tags, exit bool
	pulse                          time.Duration
}

func (w *wiring) confirmed() bool { return w.record.holds(w.token) }

func (d *Device) driveWiring(clock *device.Clock) {
	w := &d.wiring
	if pins := d.wantedWiring(); pins != w.pins || w.token == 0 {
		var words []any
		for _, p := range pins[1:] {
			words = append(words, bit(p.driven), bit(p.activeHigh), bit(p.tags), bit(p.exit), min(p.pulse.Milliseconds(), math.MaxUint16))
		}
		w.pins, w.content = pins, fmt.Sprint(words...)
		w.token = tokenOf(w.content)
	}
	if d.phase == working {
		d.write(clock, &w.record, "wire", w.token, w.content)
	}
}

func (d *Device) wantedWiring() (pins [device.Pins + 1]wiredPin) {
	for n, want := range d.want.Pins {
		if d.drives(n) {
			pins[n] = wiredPin{driven: true, activeHigh: !want.ActiveLow, tags: (want.Tags || want.Mode == device.Armed) && !d.want.Lockdown}
		}
		if pins[n].tags {
			pins[n].pulse = want.Pulse
		}
	}
	lock := &pins[d.want.Lock]
	for n, want := range d.want.Pins {
		if want.Exit && d.state.Can.Inputs.Has(n) && lock.driven {
			pins[n] = wiredPin{activeHigh: !want.ActiveLow, exit: true}
			lock.exit, lock.pulse = true, d.want.Pins[d.want.Lock].Pulse
		}
	}
	return pins
}

// list is the device's list, which is always written whole.
type list struct {
	record record
	wanted image
	sent   image
	shown  uint64 // the token of the image that the state has as confirmed
}

// image is a list as the device holds it.
type image struct {
	of      []credential.Credential
	swipes  credential.Kind
	reads   credential.Reads
	tags    []credential.Credential // those of them that the reader can read
	content string
	token   uint64
}

func (d *Device) imageOf(tags []credential.Credential) image {
	i := image{of: slices.Clone(tags), swipes: d.state.Can.Swipes, reads: d.want.Reads}
	var words []string
	for _, tag := range tags[:min(len(tags), d.state.Can.Stored)] {
		if read := wordsOf(tag, i.swipes, i.reads); len(read) > 0 {
			i.tags, words = append(i.tags, tag), append(words, read...)
		}
	}
	slices.Sort(words)
	i.content = strings.Join(words, " ")
	i.token = tokenOf(i.content)
	return i
}

func (d *Device) driveList(clock *device.Clock, want *device.List) {
	l, state := &d.list, &d.state.List
	var tags []credential.Credential
	if want.Kept {
		tags = want.Tags
	}
	if l.wanted.swipes != d.state.Can.Swipes || l.wanted.reads != d.want.Reads || !slices.Equal(tags, l.wanted.of) {
		l.wanted, l.shown = d.imageOf(tags), 0
		d.followList()
	}
	if l.record.flying || l.record.has == l.wanted.token || want.Paused || want.Following {
		return
	}
	next := l.wanted
	if want.Storing {
		next = d.imageOf(slices.DeleteFunc(slices.Clone(tags), func(tag credential.Credential) bool { return !slices.Contains(state.Held, tag) }))
	}
	if d.write(clock, &l.record, "list", next.token, next.content) {
		held := slices.Concat(state.Held, next.tags)
		slices.SortFunc(held, credential.Compare)
		l.sent, l.shown = next, 0
		state.Held, state.Verified = slices.Compact(held), false
		state.Revision++
	}
}

// followList tells the door which list the flash has, if it is one that is known here.
func (d *Device) followList() {
	l, state := &d.list, &d.state.List
	for _, i := range []*image{&l.wanted, &l.sent} {
		if i.token == 0 || !l.record.holds(i.token) {
			continue
		}
		if l.shown != i.token || !state.Verified {
			l.shown = i.token
			*state = device.ListState{Held: i.tags, Stored: i.tags, Confirmed: i.tags, Revision: state.Revision + 1,
				Count: new(len(i.tags)), Read: true, Verified: true}
		}
		l.sent, l.record.failed = *i, false
		return
	}
	state.Verified = false
	if !l.record.flying && len(state.Confirmed) > 0 {
		state.Confirmed, state.Count = nil, nil
		state.Revision++
	}
}
