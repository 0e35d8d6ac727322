package seeded

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	saw         = 5
	sessionTime = 40 * time.Second
	sawSettings = `"access":"gateway","session_max_s":40,"pins":{"1":{"role":"machine"},"2":{"role":"pulse"}}`
	// startWindow is the gateway's 2 s, and the time on the air.
	startWindow = 2*time.Second + 300*time.Millisecond
	// placeWindow allows for a tag whose first packets the radio loses.
	placeWindow = 8 * time.Second
)

// TestMachines watches the simulated relay through swipes, fobs left lying, radio loss, reboots and kills.
func TestMachines(t *testing.T) {
	eachSeed(t, *runs/4, func(t *testing.T, seed uint64) {
		m := newMachineRun(t, seed)
		for range 50 {
			m.act()
			m.watch(time.Duration(pick(m.rng, 5, 50, 300, 600, 2000)*(1+m.rng.IntN(10))) * time.Millisecond)
		}
		if m.setRadio(sim.Radio{}); m.run == nil {
			m.restart()
		}
		m.watch(sessionTime + 2*relockGrace)
		history := m.sessionHistory()
		if want := strings.Repeat("started ended ", len(history)/2); strings.Join(append(history, ""), " ") != want {
			m.fatalf("ONE END: the history has %v", history)
		}
		if len(m.reader(saw).Tags) > 0 || m.reader(saw).Writes.Ap > 0 {
			m.fatalf("ARMED: the reader is %+v", m.reader(saw))
		}
	})
}

type machineRun struct {
	*site
	rng     *rand.Rand
	members []*member
	radio   sim.Radio

	placedAt map[sim.Tag]time.Duration // when each tag was last brought to the reader, until that has started the machine
	allowed  time.Duration             // when the gateway last heard such a tag that the rules allow
	offBy    time.Duration
	trouble  time.Duration
}

func newMachineRun(t *testing.T, seed uint64) *machineRun {
	rng := rand.New(rand.NewPCG(seed, 1))
	config := sim.Config{Readers: bpanReaders(saw), Quirks: sim.RandomQuirks(rng), Seed: seed}
	config.Readers[0].BPAN = rng.IntN(2) == 0
	m := &machineRun{site: newSite(t, config), rng: rng, placedAt: map[sim.Tag]time.Duration{}}
	m.holdTime = pick(rng, 0, 30*time.Millisecond, 2500*time.Millisecond, time.Minute)
	m.log("quirks: %v, hold time %v", config.Quirks, m.holdTime)
	m.start()
	m.wait(3 * time.Second)
	m.configure(saw, sawSettings)
	for n := range 3 {
		m.members = append(m.members, &member{tag: tagNo(n), own: map[int]bool{saw: n < 2}})
		m.must(m.run.edit(m.members[n].add))
	}
	m.onPin, m.onEvent = m.checkRelay, m.checkEvent
	m.radio = sim.Radio{Loss: pick(rng, 0, 0.02, 0.1), Jitter: pick(rng, 0, 30*time.Millisecond)}
	m.setRadio(m.radio)
	return m
}

func (m *machineRun) act() {
	who := pick(m.rng, m.members...)
	switch roll := m.rng.IntN(100); {
	case roll < 45:
		m.do("lift %d", saw)
		m.do("%s %d %v", pick(m.rng, "swipe", "swipe", "rest"), saw, who.tag)
		m.placedAt[who.tag] = m.now
	case roll < 52:
		m.do("power %d off", saw)
		m.cutOff(pick(m.rng, 0, time.Second, 10*time.Second))
		m.do("power %d on", saw)
	case roll < 62:
		m.setRadio(sim.Radio{Loss: 1})
		m.cutOff(pick(m.rng, time.Second, 3*time.Second, 12*time.Second))
		m.setRadio(m.radio)
	case m.run == nil:
		m.restart()
	case roll < 68:
		m.kill()
		m.offBy = 0
	case roll < 71:
		m.stop()
		if m.offBy = 0; m.radio.Loss == 0 && m.now-m.trouble > relockGrace && m.high(saw, 1) {
			m.fatalf("STAYS ON: after a stop")
		}
	case roll < 74:
		m.pause(func() { m.cutOff(10 * time.Second) })
	case roll < 82:
		m.must(m.run.edit(func(e *directory.Edit) error {
			who.blocked = !who.blocked
			return second(e.SetTag(api.TagChange{TagNumber: number(who.tag), Blocked: api.Some(who.blocked)}))
		}))
	default:
		text := pick(m.rng, "open", "unlock", "pulse 1", "sio 1:1", "ap 1:1:500", "gio 1", "st "+who.tag.String(), "rfp 0", "rfp 1", "rfp 1", "stop", "lockdown", "lock", "lock")
		if m.send(saw, text); text == "stop" || text == "lockdown" {
			m.offBy = min(m.offBy, m.now)
		}
	}
}

func (m *machineRun) restart() {
	m.trouble = m.now
	m.start()
}

func (m *machineRun) cutOff(length time.Duration) {
	m.wait(length)
	m.trouble = m.now
}

func (m *machineRun) watch(length time.Duration) {
	m.waitFor(length, func() bool {
		if m.run == nil {
			m.trouble = m.now
		}
		if due := max(m.offBy, m.trouble) + relockGrace; m.now > due && m.high(saw, 1) {
			m.fatalf("STAYS ON: since %v", due-relockGrace)
		}
		return false
	})
}

func (m *machineRun) checkEvent(event api.Event) {
	at := slices.IndexFunc(m.members, func(who *member) bool { return who.tag.String() == event.Tag })
	if event.Type != api.EventSwipe || at < 0 {
		return
	}
	who := m.members[at]
	placed, unused := m.placedAt[who.tag]
	if event.Granted.Value && unused && m.now-placed < placeWindow && who.mayOpen(saw, false) {
		delete(m.placedAt, who.tag)
		m.allowed, m.offBy = m.now, m.now+startWindow+sessionTime
	}
}

func (m *machineRun) checkRelay(pin sim.PinEvent) {
	if pin.Pin == 1 && pin.Driven && pin.Level == 1 && (m.allowed == 0 || pin.At-m.allowed > startWindow) {
		m.fatalf("STARTS: %v, with no fresh and allowed swipe", pin)
	}
}

// sessionHistory returns the actions of the session events that have reached the disk.
func (s *site) sessionHistory() (actions []string) {
	s.must(s.each("history", func(_ string, value []byte) error {
		var event api.Event
		err := json.Unmarshal(value, &event)
		actions = append(actions, event.Action)
		return err
	}))
	return actions
}

// workshop returns a site with a saw that tags 1 and 2 may use.
func workshop(t *testing.T) *site {
	s := door(t, sawSettings)
	s.addTag(tagNo(1), `"person":"one","readers":[5]`)
	s.addTag(tagNo(2), `"person":"two","readers":[5]`)
	s.addTag(tagNo(3), `"person":"new"`)
	s.wait(3 * time.Second)
	return s
}

// use swipes at the saw, and returns the relay and the sessions' events since the last call.
func (s *site) use(tag sim.Tag) string {
	s.swipe(saw, tag)
	s.wait(3 * time.Second)
	return s.sessions()
}

func (s *site) sessions() string {
	words := []string{map[bool]string{true: "on", false: "off"}[s.high(saw, 1)]}
	for _, e := range s.events {
		switch e.Type {
		case api.EventSession:
			words = append(words, fmt.Sprint(e.Person, " ", e.Action, " by ", e.Cause))
		case api.EventAlarm:
			words = append(words, e.Alarm)
		}
	}
	s.events = nil
	return strings.Join(words, "; ")
}

func TestWhoSwitchesAMachine(t *testing.T) {
	s := workshop(t)
	s.expect("a new member", s.use(tagNo(3)), "off")
	s.expect("start", s.use(tagNo(1)), "on; one started by tag")
	s.onPin = func(p sim.PinEvent) { s.expect("a break in the power", p.Pin == 1 && p.Level == 0, false) }
	s.expect("a refused swipe", s.use(tagNo(3)), "on")
	s.expect("takeover", s.use(tagNo(2)), "on; one ended by takeover; two started by tag")
	s.must(s.block(tagNo(2), true))
	s.wait(time.Second)
	s.expect("state", []any{*s.run.states[saw].Machine.On, *s.run.states[saw].Machine.PersonName}, []any{true, "two"})
	s.onPin = nil
	s.expect("the blocked owner", s.use(tagNo(2)), "off; two ended by tag")
	s.expect("state", []any{*s.run.states[saw].Machine.On, s.run.states[saw].Machine.PersonName}, []any{false, (*string)(nil)})
}

func TestHowASessionEnds(t *testing.T) {
	for cause, end := range map[string]func(*site){
		"command":  func(s *site) { s.command(saw, "stop", ok) },
		"lockdown": func(s *site) { s.command(saw, "lockdown", ok); s.use(tagNo(99)); s.events = nil },
		"timer":    func(s *site) { s.wait(sessionTime) },
		"restart":  func(s *site) { s.kill(); s.start() },
		"settings": func(s *site) { s.configure(saw, `"force":true,"pins":{"1":null}`) },
	} {
		s := workshop(t)
		s.use(tagNo(1))
		var ended []string
		s.onEvent = func(e api.Event) {
			if e.Type == api.EventSession {
				ended = append(ended, fmt.Sprint(e.Action, " ", e.Cause, " ", e.Person, " ", *e.DurationS >= 3))
			}
		}
		end(s)
		s.wait(5 * time.Second)
		s.expect("relay, events", []any{s.high(saw, 1), ended}, []any{false, []string{"ended " + cause + " one true"}})
	}
}

func TestASessionIsWarnedOfItsEndAndOutlastsASilence(t *testing.T) {
	s := workshop(t)
	s.use(tagNo(1))
	s.setRadio(sim.Radio{Loss: 1})
	s.wait(10 * time.Second)
	s.expect("unknown", s.run.states[saw].Machine.On, (*bool)(nil))
	s.setRadio(sim.Radio{})
	s.waitFor(sessionTime, func() bool { return s.high(saw, 2) })
	s.expect("at the warning", s.sessions(), "on")
	s.setRadio(sim.Radio{Loss: 1})
	s.wait(20 * time.Second)
	s.expect("unconfirmed", []any{s.sessions(), s.hasProblem("may still be on")}, []any{"on; relock_failed", true})
	s.setRadio(sim.Radio{})
	s.wait(5 * time.Second)
	s.expect("confirmed", []any{s.sessions(), len(s.run.problems)}, []any{"off; one ended by timer", 0})
}

func TestAFobLeftLyingStartsNothing(t *testing.T) {
	for name, upset := range map[string]func(*site){
		"a start":   func(s *site) { s.kill(); s.wait(time.Minute); s.start() },
		"a boot":    func(s *site) { s.do("power 5 off"); s.wait(time.Second); s.do("power 5 on") },
		"a silence": func(s *site) { s.setRadio(sim.Radio{Loss: 1}); s.wait(4 * time.Second); s.setRadio(sim.Radio{}) },
		"no field":  func(s *site) { s.command(saw, "rfp 0", ok); s.wait(time.Minute); s.command(saw, "rfp 1", ok) },
	} {
		s := workshop(t)
		s.do("rest 5 %v", tagNo(1))
		s.wait(time.Second)
		s.command(saw, "stop", ok)
		s.sessions()
		upset(s)
		s.wait(time.Minute)
		s.expect(name, s.sessions(), "off")
		s.do("lift 5")
		s.wait(11 * time.Second)
		s.expect("once it has gone", s.use(tagNo(1)), "on; one started by tag")
	}
}

func TestNoCommandOrSettingStartsAMachine(t *testing.T) {
	s := workshop(t)
	for _, text := range []string{"open", "unlock", "garage open", "pulse 1", "sio 2:0 1:1!", "ap 1:0:500", "gio 1", "sv", "st " + tagNo(1).String()} {
		s.command(saw, text, api.CodeForbidden)
	}
	for settings, want := range map[string]string{
		`"pins":{"1":{"active":"low"}}`: api.CodeNeedsForce, `"pins":{"1":{"role":"strike"}}`: api.CodeNeedsForce, `"pins":null`: api.CodeNeedsForce,
		`"access":"reader"`: api.CodeInvalid, `"pins":{"3":{"role":"strike"}}`: api.CodeInvalid, `"restricted":false`: ok,
	} {
		s.expect(settings, s.tryConfigure(saw, settings).code, want)
	}
	s.expect("restricted, all doors", []any{s.run.states[saw].Settings.Restricted, len(s.commandAll("lockdown"))}, []any{true, 0})
	s.expect("relay", s.sessions(), "off")
}

func TestADoorThatBecomesAMachineKeepsNoTag(t *testing.T) {
	readers := bpanReaders(5)
	readers[0].Tags = []sim.Tag{tagNo(9)}
	s := running(t, sim.Config{Readers: readers})
	s.addTag(tagNo(1), `"readers":[5],"priority":true`)
	s.configure(saw, sawSettings)
	s.wait(10 * time.Second)
	s.expect("list, problems", []int{len(s.reader(saw).Tags), len(s.run.problems)}, []int{0, 0})
	s.expect("a tag that it stored", s.use(tagNo(9)), "off")
}
