package watchdog

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestAStuckLoopIsReportedAndThenGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		loop := make(chan struct{}, 1) // full while the loop is stuck
		var stuck, aborted atomic.Bool
		go Run(ctx, Config{
			Probe:  func() { loop <- struct{}{}; <-loop },
			Report: stuck.Store,
			Abort:  func() { aborted.Store(true) },
		})
		after := func(wait time.Duration, wantStuck, wantAborted bool) {
			t.Helper()
			time.Sleep(wait)
			synctest.Wait()
			if stuck.Load() != wantStuck || aborted.Load() != wantAborted {
				t.Errorf("after %v: stuck %t, aborted %t", wait, stuck.Load(), aborted.Load())
			}
		}
		after(time.Hour, false, false)
		for range 3 { // stalls don't add up
			loop <- struct{}{}
			after(StuckAfter, false, false)
			after(AbortAfter-StuckAfter, true, false)
			<-loop
			after(0, false, false)
		}
		loop <- struct{}{}
		after(AbortAfter+probeInterval, true, true)
		<-loop
	})
}

func TestAReportThatHangsDoesNotPreventTheAbort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		began := time.Now()
		Run(ctx, Config{Probe: func() { <-ctx.Done() }, Report: func(bool) { <-ctx.Done() }, Abort: cancel})
		if took := time.Since(began); took != AbortAfter {
			t.Errorf("aborted after %v", took)
		}
	})
}
