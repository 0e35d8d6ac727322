package seeded

import (
	"fmt"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// lastEnd returns how the last session ended.
func (s *site) lastEnd() (end string) {
	for _, e := range s.events {
		if e.Action == api.SessionEnded {
			end = fmt.Sprint(e.Cause, " ", *e.DurationS/5*5, " s, estimated ", e.Estimated)
		}
	}
	return end
}

func TestANightWithoutPowerIsNotBilled(t *testing.T) {
	for want, upset := range map[string]func(*site){
		"restart 0 s, estimated true": func(s *site) { s.do("power 5 off"); s.wait(80 * time.Second); s.do("power 5 on") },
		"timer 40 s, estimated false": func(s *site) { s.wait(time.Minute) },
		"restart 5 s, estimated true": func(s *site) { s.kill(); s.wait(3 * time.Second); s.start() },
	} {
		s := workshop(t)
		s.use(tagNo(1))
		upset(s)
		s.wait(5 * time.Second)
		s.expect("end", s.lastEnd(), want)
	}
	s := workshop(t)
	s.configure(saw, `"session_max_s":36000`)
	s.use(tagNo(1))
	s.wait(10 * time.Minute)
	s.kill()
	s.wait(8 * time.Hour)
	s.start()
	s.wait(5 * time.Second)
	s.expect("the gateway was off too", s.lastEnd(), "restart 600 s, estimated true")
}

func TestAGapInReadingARestingTagSwitchesNothing(t *testing.T) {
	gap := func(s *site) {
		s.do("lift 5")
		s.wait(3500 * time.Millisecond)
		s.do("rest 5 %v", tagNo(1))
		s.wait(5 * time.Second)
	}
	s := workshop(t)
	s.do("rest 5 %v", tagNo(1))
	s.wait(5 * time.Second)
	gap(s)
	s.expect("in a job", s.sessions(), "on; one started by tag")
	s.command(saw, "stop", ok)
	gap(s)
	s.expect("after a stop", s.sessions(), "off; one ended by command")
	s.kill()
	s.start()
	s.wait(500 * time.Millisecond)
	gap(s)
	s.expect("after a restart", s.sessions(), "off")
}

func TestTheOwnersSwipeInAPauseSwitchesOff(t *testing.T) {
	for tag, want := range map[int]string{1: "off; one ended by tag", 2: "on"} {
		s := workshop(t)
		s.use(tagNo(1))
		s.pause(func() {
			s.do("swipe 5 %v", tagNo(tag))
			s.wait(4 * time.Second)
		})
		s.wait(time.Second)
		s.expect("relay", s.sessions(), want)
	}
}

func TestAKillInASessionRaisesNoAlarm(t *testing.T) {
	s := workshop(t)
	s.use(tagNo(1))
	s.kill()
	s.start()
	s.wait(time.Minute)
	s.expect("relay", s.sessions(), "off; one ended by restart")
}
