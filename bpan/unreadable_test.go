package bpan

import (
	"slices"
	"strings"
	"testing"
)

func (s *script) unreadable() (last bool) {
	for _, ev := range s.events {
		if link, ok := ev.(LinkChanged); ok {
			last = link.Unreadable
		}
	}
	return last
}

func TestSpacedLevelsAnswerGioButNotDid(t *testing.T) {
	s := newScript(t)
	levels, id := s.submit(5, "gio 1 2", Options{}), s.submit(7, "did", Options{})
	s.hear("@5/0:0 1", "@7/0:0 0 7", "@7/0:1 1")
	s.ended(id, errPending)
	if got := s.ended(levels, nil).Pins; !slices.Equal(got, []PinLevel{{1, false}, {2, true}}) {
		t.Errorf("got %v", got)
	}
}

func TestBytesThatCannotBeReadAreReportedWhileTheyCome(t *testing.T) {
	good := slices.Repeat([]string{"@5/0:T:ACK 1 2 3 4 5"}, 16)
	for name, speak := range map[string]func(*script){
		"another dialect": func(s *script) { s.hear("@5/0:TAG=0102030405") },
		"a wrong rate":    func(s *script) { s.Receive(s.now, []byte(strings.Repeat("\xf8\x80", 8))); s.collect() },
		"a bare version":  func(s *script) { s.submit(5, "fw", Options{}); s.hear("@5/0:100") },
	} {
		for ending, end := range map[string]func(*script){
			"good packets": func(s *script) { s.hear(slices.Concat(good, good)...) },
			"silence":      func(s *script) { s.wait(unreadableFor) },
		} {
			s := newScript(t)
			speak(s)
			once := s.unreadable()
			speak(s)
			speak(s)
			thrice := s.unreadable()
			if end(s); once || !thrice || s.unreadable() {
				t.Errorf("%s: unreadable after once %v, after three times %v, after %s %v", name, once, thrice, ending, s.unreadable())
			}
		}
	}
}
