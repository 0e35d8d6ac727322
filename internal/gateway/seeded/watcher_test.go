package seeded

import (
	"fmt"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	pulseLength = 2 * time.Second
	// unlockWindow is the gateway's 2 s, and the slowest radio's time for a swipe and for a command,
	// each behind a list or a queue of late packets.
	unlockWindow = 2*time.Second + 2500*time.Millisecond
	// relockGrace is how long a relock may take once nothing is cut off. The radio still loses packets.
	relockGrace = 12 * time.Second
	forever     = 1000 * time.Hour
)

// activeLevel wires one strike each way.
func activeLevel(did int) int { return map[int]int{5: 1, 7: 0}[did] }

// watcher holds the gateway to the rules. It knows what was asked for, and sees the real pins.
type watcher struct {
	s       *site
	members []*member
	// attributed is false if events carry no prefix, so that the gateway opens for none.
	attributed bool

	mayOpenUntil, mayStayUntil       map[int]time.Duration
	holds                            map[int][]time.Duration // when each unlock command ends
	unlocked, lockdown, unseenReboot map[int]bool
	recent                           []presentation
	firedAt                          map[firing]time.Duration // when each reader last pulsed by itself for a tag
	trouble                          time.Duration            // when gateway and readers were last apart
	staleOwed                        string                   // the swipe that must raise stale_tag next
}

type firing struct {
	did int
	tag sim.Tag
}

type presentation struct {
	did    int
	member *member
	at     time.Duration
}

func newWatcher(s *site, members []*member, config sim.Config) *watcher {
	w := &watcher{
		s: s, members: members, attributed: !config.Readers[0].BPAN || config.Quirks.EventPrefix != sim.PrefixNone,
		mayOpenUntil: map[int]time.Duration{}, mayStayUntil: map[int]time.Duration{}, holds: map[int][]time.Duration{},
		unlocked: map[int]bool{}, lockdown: map[int]bool{}, unseenReboot: map[int]bool{}, firedAt: map[firing]time.Duration{},
	}
	s.onPin, s.onEvent, s.onState = w.checkPin, w.checkEvent, w.checkState
	return w
}

func (w *watcher) allow(did int, length time.Duration) {
	w.mayOpenUntil[did] = w.s.now + unlockWindow
	w.mayStayUntil[did] = max(w.mayStayUntil[did], w.s.now+unlockWindow+length)
}

func (w *watcher) presented(did int, m *member) {
	w.recent = append(slices.DeleteFunc(w.recent, func(p presentation) bool { return w.s.now-p.at > unlockWindow }), presentation{did, m, w.s.now})
}

func (w *watcher) ordered(did int, text string) {
	switch text {
	case "open", fmt.Sprint("sio 1:", activeLevel(did)):
		w.allow(did, pulseLength)
	case "unlock 6s":
		w.holds[did] = append(w.holds[did], w.s.now+unlockWindow+6*time.Second)
	case "unlock":
		w.holds[did] = append(w.holds[did], forever)
	case "rst":
		w.rebooted(did)
	}
	if text != "lock" && text != "lockdown" {
		return
	}
	// An unlock may be in the air, and a kill may beat the disk.
	s := w.s
	at, life, earlier := s.now, s.run, len(w.holds[did])
	life.later(diskTime, func() {
		life.later(diskTime, func() {
			for i, end := range w.holds[did][:earlier] {
				w.holds[did][i] = min(end, at+unlockWindow)
			}
		})
	})
}

func (w *watcher) heldUntil(did int) (until time.Duration) {
	for _, end := range w.holds[did] {
		until = max(until, end)
	}
	return until
}

func (w *watcher) rebooted(did int) { w.unseenReboot[did] = true }

func (w *watcher) restarted() { w.staleOwed = "" }

func (w *watcher) cutOff(length time.Duration) {
	w.s.wait(length)
	w.trouble = w.s.now
}

// watch lets time pass, and checks that no door stays unlocked.
func (w *watcher) watch(length time.Duration) {
	s := w.s
	s.waitFor(length, func() bool {
		if s.run == nil {
			w.trouble = s.now
		}
		for _, did := range []int{5, 7} {
			if due := max(w.mayStayUntil[did], w.heldUntil(did), w.trouble) + relockGrace; s.now > due && w.unlocked[did] {
				s.fatalf("STAYS UNLOCKED: reader %d, since %v", did, due-relockGrace)
			}
		}
		return false
	})
}

func (w *watcher) checkPin(pin sim.PinEvent) {
	if pin.Pin != 1 {
		return
	}
	w.unlocked[pin.ID] = pin.Driven && pin.Level == activeLevel(pin.ID)
	switch {
	case !w.unlocked[pin.ID]:
	case pin.Cause == sim.CausePulse: // the reader's own doing: checkEvent and checkState deal with it
		w.mayStayUntil[pin.ID] = max(w.mayStayUntil[pin.ID], pin.At+pulseLength)
		w.firedAt[firing{pin.ID, pin.Tag}] = pin.At
	case pin.At > max(w.mayOpenUntil[pin.ID], w.heldUntil(pin.ID)):
		w.s.fatalf("OPENS: %v, though nothing that may open it has happened", pin)
	}
}

func (w *watcher) checkEvent(event api.Event) {
	s := w.s
	if w.staleOwed != "" && (event.Alarm != api.AlarmStaleTag || event.Swipe != w.staleOwed) {
		s.fatalf("OPENS: a stored tag that the rules refuse raised no stale_tag")
	}
	w.staleOwed = ""
	if event.DID == nil {
		return
	}
	did := *event.DID
	if event.Type == api.EventBoot {
		w.unseenReboot[did] = false
	}
	if event.Type != api.EventSwipe {
		return
	}
	at := slices.IndexFunc(w.members, func(m *member) bool { return m.tag.String() == event.Tag })
	if at < 0 {
		s.fatalf("a swipe of %s, which no one has", event.Tag)
	}
	// What may open is judged when the gateway hears of it, by the test's own rules.
	may := w.members[at].mayOpen(did, s.clockShift < 0) && !w.lockdown[did]
	if event.Granted.Value != may {
		s.fatalf("OPENS: %s at reader %d got %s, but the rules say %v", event.Tag, did, event.Reason, may)
	}
	if may && w.attributed && slices.ContainsFunc(w.recent, func(p presentation) bool { return p.did == did && p.member == w.members[at] }) {
		w.allow(did, pulseLength)
	}
	// In a lockdown the alarm is owed if the strike has fired, unless a reboot that went unseen armed it.
	if !may && *event.Stored && (!w.lockdown[did] || (w.fired(did, w.members[at]) && !w.unseenReboot[did])) {
		w.staleOwed = event.ID
	}
}

// fired reports whether a reader has pulsed by itself for a member's last swipe.
func (w *watcher) fired(did int, m *member) (fired bool) {
	for _, p := range w.recent {
		if p.did == did && p.member == m && w.s.now-p.at <= unlockWindow {
			fired = w.firedAt[firing{did, m.tag}] >= p.at
		}
	}
	return fired
}

func (w *watcher) checkState(state *api.ReaderState) {
	w.lockdown[state.DID] = state.Door != nil && state.Door.Lockdown
	if state.Sync == nil || !state.Sync.InSync {
		return
	}
	for _, tag := range w.s.reader(state.DID).Tags {
		if slices.ContainsFunc(w.members, func(m *member) bool { return m.tag == tag && !m.mayBeStored(state.DID) }) {
			w.s.fatalf("CONVERGES: reader %d is said to be in sync, but stores %v", state.DID, tag)
		}
	}
}
