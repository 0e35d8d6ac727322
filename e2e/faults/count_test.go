//go:build e2e && linux

// Package faults breaks what the gateway depends on, and counts what went in and what came out.
package faults

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	onEvents = "redbee/5/events/swipe"
	onLate   = "redbee/5/late/swipe"
	onEither = "redbee/5/+/swipe"

	backlog = "redbee_backlog_events"
	swipes  = `redbee_events_total{type="swipe"}`
	// noLifts makes each swipe one event.
	noLifts = "REDBEE_HOLD_TIME=0"
)

// fastReader has no baud rate to slow a stream down.
func fastReader() sim.Config { return sim.Config{Readers: rig.BPAN(5), Unpaced: true} }

// stream swipes the cards 1, 2, 3… at reader 5, so that each event tells which swipe it was.
type stream struct {
	t       testing.TB
	readers *rig.Readers
	sentAt  []time.Time // of card 1 onwards
}

func (s *stream) sent() int { return len(s.sentAt) }

func (s *stream) send(n int) {
	for range n {
		s.sentAt = append(s.sentAt, time.Now())
		if err := s.readers.Do(fmt.Sprint("swipe 5 card ", s.sent())); err != nil {
			s.t.Error(err)
		}
	}
}

// flow sends 100 swipes a second until it is stopped. Nothing else may use the stream meanwhile.
func (s *stream) flow() (stop func()) {
	done := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for tick := time.Tick(10 * time.Millisecond); ; {
			select {
			case <-tick:
				s.send(1)
			case <-done:
				return
			}
		}
	})
	stop = sync.OnceFunc(func() {
		close(done)
		running.Wait()
	})
	s.t.Cleanup(stop)
	return stop
}

func card(t testing.TB, event api.Event) int {
	t.Helper()
	number, err := strconv.Atoi(event.Card)
	rig.Must(t, err)
	return number
}

func cards(t testing.TB, messages []rig.Message) (numbers []int) {
	t.Helper()
	for _, m := range messages {
		numbers = append(numbers, card(t, rig.Decode[api.Event](t, m.Payload)))
	}
	return numbers
}

func upTo(last int) (numbers []int) {
	for n := 1; n <= last; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}

func sameCards(t testing.TB, what string, got, want []int) {
	t.Helper()
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	if at < max(len(got), len(want)) {
		t.Errorf("%s: %d swipes, want %d; from place %d on, %v for %v",
			what, len(got), len(want), at, got[at:min(at+5, len(got))], want[at:min(at+5, len(want))])
	}
}

// history returns the cards of all stored swipes, oldest first.
func history(t testing.TB, gateway *rig.Gateway) (numbers []int) {
	t.Helper()
	query := api.HistoryQuery{Type: api.EventSwipe, Page: api.Page{Limit: 1000}}
	for {
		page := rig.Decode[api.List[api.Event]](t, gateway.MustCall("history", query))
		for _, event := range page.Items {
			numbers = append(numbers, card(t, event))
		}
		if page.Next == nil {
			slices.Reverse(numbers)
			return numbers
		}
		query.After = *page.Next
	}
}

// distinct returns the cards that came, rising. It checks that a repeat is the very same event, and on late/.
func distinct(t testing.TB, messages []rig.Message) []int {
	t.Helper()
	first := map[int]string{}
	var all, fresh []int
	for i, number := range cards(t, messages) {
		m := messages[i]
		if m.Topic == onEvents {
			fresh = append(fresh, number)
		}
		if payload, repeat := first[number]; !repeat {
			first[number], all = m.Payload, append(all, number)
		} else if payload != m.Payload {
			t.Errorf("%s came again as %s", payload, m.Payload)
		}
	}
	sameCards(t, "events/, which must rise and never repeat", fresh, slices.Compact(slices.Sorted(slices.Values(fresh))))
	slices.Sort(all)
	return all
}

// waitHealth waits until /health is 503 with all the parts or, with no parts, 200.
func waitHealth(t testing.TB, gateway *rig.Gateway, parts ...string) {
	t.Helper()
	want := http.StatusOK
	if len(parts) > 0 {
		want = http.StatusServiceUnavailable
	}
	rig.Eventually(t, fmt.Sprintf("/health to be %d with %q", want, parts), func() bool {
		status, body := gateway.Fetch("/health")
		return status == want && rig.Contains(body, parts...)
	})
}
