//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/testutil"
)

// patience is how long anything may take before its row fails.
const patience = 2 * time.Minute

// trial is one run of one row. Like a test, it ends at its first failure and then cleans up.
// Only the goroutine that try started may use it.
type trial struct {
	*lab
	ctx      context.Context
	random   *rand.Rand
	result   result
	err      error
	cleanups []func()
}

func (l *lab) try(ctx context.Context, measure func(*trial)) (result, error) {
	ctx, cancel := context.WithCancel(ctx)
	t := &trial{lab: l, ctx: ctx, random: rand.New(rand.NewPCG(1, 1))}
	t.result = result{Date: time.Now().Format(time.DateOnly), Build: l.build, Quick: l.quick}
	done := make(chan struct{})
	go func() {
		defer close(done)
		measure(t)
	}()
	<-done
	for _, cleanup := range slices.Backward(t.cleanups) {
		cleanup()
	}
	cancel()
	return t.result, t.err
}

func (t *trial) cleanup(f func()) { t.cleanups = append(t.cleanups, f) }

func (t *trial) check(err error) {
	if err != nil {
		t.err = errors.Join(t.err, err)
		runtime.Goexit()
	}
}

func (t *trial) fail(format string, args ...any) { t.check(fmt.Errorf(format, args...)) }

func (t *trial) report(findings ...finding) {
	t.result.Findings = append(t.result.Findings, findings...)
}

// count picks a number by the -quick flag.
func (t *trial) count(full, quick int) int {
	if t.quick {
		return quick
	}
	return full
}

func (t *trial) tenMinutes() time.Duration { return time.Duration(t.count(600, 10)) * time.Second }

func (t *trial) pause(d time.Duration) {
	select {
	case <-time.After(d):
	case <-t.ctx.Done():
		t.check(t.ctx.Err())
	}
}

// pauseBetween waits for a random time, so that samples keep step with no timer of a peer.
func (t *trial) pauseBetween(least, most time.Duration) {
	t.pause(least + time.Duration(t.random.Int64N(int64(most-least))))
}

func (t *trial) await(what string, done func() bool) {
	for began := time.Now(); !done(); t.pause(10*time.Millisecond + time.Since(began)/20) {
		if time.Since(began) > patience {
			t.fail("waited in vain for %s", what)
		}
	}
}

func receive[T any](t *trial, what string, from <-chan T) (value T) {
	select {
	case value = <-from:
	case <-time.After(patience):
		t.fail("waited in vain for %s", what)
	case <-t.ctx.Done():
		t.check(t.ctx.Err())
	}
	return value
}

func drain[T any](c <-chan T) {
	for len(c) > 0 {
		<-c
	}
}

func (t *trial) folder() string {
	dir, err := os.MkdirTemp(t.dir, "")
	t.check(err)
	t.cleanup(func() { os.RemoveAll(dir) })
	return dir
}

func (t *trial) freeAddress() string {
	address, err := testutil.Address()
	t.check(err)
	return address
}
