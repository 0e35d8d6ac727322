// Package watchdog notices a loop that has stopped turning. Such a loop ends no pulse, so the
// program has to be started again.
package watchdog

import (
	"context"
	"sync"
	"time"
)

const (
	// StuckAfter is how long the loop may leave a probe unanswered before it counts as stuck.
	StuckAfter = 5 * time.Second
	// AbortAfter is when it is given up.
	AbortAfter = 20 * time.Second

	probeInterval = time.Second
)

// Config says what to watch, and whom to tell.
type Config struct {
	// Probe returns when the loop has taken a turn, or has ended.
	Probe func()
	// Report is told when the loop becomes stuck, and when it turns again.
	Report func(stuck bool)
	// Abort ends the program. If it is nil, the watchdog goes on waiting.
	Abort   func()
	Systemd Systemd
}

// Run probes the loop until ctx ends, and feeds systemd's watchdog for each answer.
//
// It counts its own ticks, not the clock's time. A process that was paused gets one tick for the
// whole pause, so it doesn't pass for a stuck one.
func Run(ctx context.Context, c Config) {
	interval := c.Systemd.feedInterval(probeInterval)
	ticker := time.NewTicker(interval)
	defer ticker.Stop()

	// Probe and Report may wait for a lock that the loop holds, so each has a goroutine.
	probes, answers, reports := make(chan struct{}, 1), make(chan struct{}, 1), make(chan bool, 1)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer close(probes)
	defer close(reports)
	helpers.Go(func() {
		for range probes {
			c.Probe()
			answers <- struct{}{}
		}
	})
	helpers.Go(func() {
		for stuck := range reports {
			c.Report(stuck)
		}
	})

	var waited time.Duration
	asking, stuck := true, false
	probes <- struct{}{}
	for {
		select {
		case <-ctx.Done():
			return
		case <-answers:
			asking, waited = false, 0
			c.Systemd.notify("READY=1\nWATCHDOG=1")
		case <-ticker.C:
			if asking {
				waited += interval
			} else {
				asking = true
				probes <- struct{}{}
			}
		}
		if waited >= AbortAfter && c.Abort != nil {
			c.Abort()
		}
		if stuck != (waited >= StuckAfter) {
			stuck = !stuck
			replace(reports, stuck)
		}
	}
}

// replace puts a value in a channel with one place and one sender, in place of any that waits there.
func replace(c chan bool, value bool) {
	select {
	case <-c:
	default:
	}
	c <- value
}
