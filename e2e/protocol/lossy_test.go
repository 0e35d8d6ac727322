//go:build e2e

package protocol

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// wiring is the levels on pins 1 to 3. No two readers have the same, and none has all alike.
var wiring = map[int][3]int{5: {1, 0, 0}, 7: {0, 1, 0}, 9: {0, 1, 1}}

// errand is a command. Most give a wrong result if they get the reply to the one before.
type errand struct {
	command string
	result  string // if it doesn't depend on what was lost
}

func planErrands(rng *rand.Rand, did, count int) (errands []errand) {
	var stored []string
	levels := wiring[did]
	for n := range count {
		tag := fmt.Sprintf("%d 1 1 %d %d", did, n/256, n%256)
		e := errand{command: fmt.Sprintf("ap 4:1:%d", n+1)}
		switch dice := rng.IntN(50); {
		case dice < 25:
			pin := slices.Index(levels[:], n%2) // a high and a low pin take turns
			e = errand{fmt.Sprintf("gio %d", pin+1), fmt.Sprintf(`{"%d":%d}`, pin+1, levels[pin])}
		case dice < 30:
			low := rng.IntN(2)
			e = errand{fmt.Sprintf("gio %d %d", low+1, low+2), fmt.Sprintf(`{"%d":%d,"%d":%d}`, low+1, levels[low], low+2, levels[low+1])}
		case dice < 33:
			e = errand{"did", fmt.Sprint(did)}
		case dice < 35:
			e = errand{"fw", `"1.0.0"`}
		case dice < 37:
			e.command, stored = "st "+tag, append(stored, tag)
		case dice < 38 && len(stored) > 0:
			e.command, stored = "rm "+stored[0], stored[1:]
		case dice < 40:
			e.command = "rm " + tag // never listed: NACK
		case dice < 41:
			e.command = "ls"
		}
		errands = append(errands, e)
	}
	return errands
}

func TestAThousandCommandsOnALossyRadio(t *testing.T) {
	t.Parallel()
	config := sim.Config{Readers: rig.BPAN(5, 7, 9), Seed: 2}
	for i := range config.Readers {
		config.Readers[i].Baud = 57600 // to save time
	}
	s := startSite(t, config, "REDBEE_SERIAL_BAUD=57600")
	rng := rand.New(rand.NewPCG(2, 0))
	plans := map[int][]errand{5: planErrands(rng, 5, 334), 7: planErrands(rng, 7, 333), 9: planErrands(rng, 9, 333)}
	for did, levels := range wiring {
		for pin, level := range levels {
			s.readers.Type("pin %d %d %d", did, pin+1, level)
		}
	}
	s.readers.Type("radio loss 0.1")
	s.runErrands(plans)

	timeouts := 0
	for did, errands := range plans {
		timeouts += s.checkErrands(did, errands)
	}
	s.count(responses, 1000)
	sent, heard := len(commandEnd.FindAllString(s.readers.FromHost(), -1)), len(s.readers.Commands(5))+len(s.readers.Commands(7))+len(s.readers.Commands(9))
	t.Logf("%d timeouts; %d lines sent, %d heard", timeouts, sent, heard)
	if sent-heard < 50 {
		t.Errorf("the radio lost only %d of %d lines", sent-heard, sent)
	}
	if timeouts > 70 { // about 20 are due: a fifth of the st and rm, which are never resent
		t.Errorf("%d commands timed out", timeouts)
	}
}

// commandEnd matches the end of each line but a clearing line.
var commandEnd = regexp.MustCompile(`[^@:]\r`)

// runErrands keeps every reader's queue filled. Now and then the radio is so slow that a reply
// comes after the gateway has given up on it.
func (s *site) runErrands(plans map[int][]errand) {
	const batch, slowEvery, slowFor = 25, 330, 12
	sent, slowAt := map[int]int{}, slowEvery/2
	rig.Within(s.t, 5*time.Minute, "all responses", func() bool {
		done := 0
		for did, errands := range plans {
			answered := len(s.sub.Messages(topic(did, "response")))
			var lines []string
			for waiting := sent[did] - answered; waiting < batch && len(lines) < batch && sent[did] < len(errands); sent[did]++ {
				lines = append(lines, fmt.Sprintf(`{"cmd":%q,"id":%d}`, errands[sent[did]].command, sent[did]))
			}
			if lines != nil {
				s.client.PublishLines(s.t, topic(did, "cmd"), lines)
			}
			done += answered
		}
		if done >= slowAt+slowFor {
			s.readers.Type("radio delay 0s")
			slowAt += slowEvery
		} else if done >= slowAt {
			s.readers.Type("radio delay 170ms")
		}
		return done >= 1000
	})
}

// checkErrands holds each response against what the reader really did.
func (s *site) checkErrands(did int, errands []errand) (timeouts int) {
	ran := map[string]int{}
	for _, e := range s.readers.CommandEvents(did) {
		if !e.Dropped {
			ran[e.Command]++
		}
	}
	list := []string{}
	for n, m := range s.sub.Messages(topic(did, "response")) {
		e, r := errands[n], rig.Decode[api.Response](s.t, m.Payload)
		op, tag, _ := strings.Cut(e.command, " ")
		got, want := r.Error+string(r.Result), e.result
		switch {
		case op == "ls" && r.OK:
			got, want = tagsOf(s.t, r.Result), fmt.Sprint(list)
		case op == "rm" && !slices.Contains(list, tag):
			want = api.CodeNack
		case op == "rm" && ran[e.command] > 0:
			list = slices.DeleteFunc(list, func(listed string) bool { return listed == tag })
		case op == "st" && ran[e.command] > 0:
			list = append(list, tag)
		}
		switch {
		case string(r.ID) != fmt.Sprint(n) || r.Cmd != e.command:
			s.t.Fatalf("reader %d: response %d is %s, for %s", did, n, m.Payload, e.command)
		case (op == "st" || op == "rm") && ran[e.command] > 1:
			s.t.Errorf("reader %d ran %s twice", did, e.command)
		case r.Error == api.CodeTimeout:
			timeouts++
		case got != want:
			s.t.Errorf("reader %d: %s, want %s", did, m.Payload, want)
		case ran[e.command] == 0:
			s.t.Errorf("reader %d never got the command of %s", did, m.Payload)
		}
	}
	equal(s.t, "the list at the end", fmt.Sprint(s.readers.State(did).Tags), fmt.Sprint(list))
	return timeouts
}

func tagsOf(t *testing.T, result json.RawMessage) string {
	t.Helper()
	var tags []string
	for _, tag := range rig.Decode[[]api.TagNumber](t, result) {
		tags = append(tags, tag.Tag)
	}
	return fmt.Sprint(tags)
}
