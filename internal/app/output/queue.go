// Package output writes the log and other lines without making anyone wait. A pipe that no one
// reads, or a terminal after Ctrl-S, must not hold a door open.
package output

import (
	"bytes"
	"io"
	"sync"
	"time"
)

const (
	// maxWaiting is how many bytes may wait. Lines past it are dropped.
	maxWaiting = 256 << 10
	// closeTime is how long the last lines get to be written.
	closeTime = time.Second
)

// Queue is a writer that never waits and never fails. Each Write is a line, which is passed on
// whole and in order, or else counted as dropped. It may be used from any goroutine.
type Queue struct {
	out    io.Writer
	notice func(dropped uint64)
	wake   chan struct{}
	done   chan struct{}

	mu      sync.Mutex
	lines   [][]byte
	waiting int // bytes, with those that are being written
	dropped uint64
	gap     uint64 // lines that found no room since the last take
	closed  bool
}

// New returns a queue in front of out. Once out takes lines again after some were dropped, notice
// is called with their number. It should write straight to out.
func New(out io.Writer, notice func(dropped uint64)) *Queue {
	q := &Queue{out: out, notice: notice, wake: make(chan struct{}, 1), done: make(chan struct{})}
	go q.run()
	return q
}

// Write queues a line, or drops it.
func (q *Queue) Write(line []byte) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case q.closed:
		q.dropped++
		return len(line), nil
	case q.waiting+len(line) > maxWaiting:
		q.dropped++
		q.gap++
	default:
		q.lines = append(q.lines, bytes.Clone(line))
		q.waiting += len(line)
	}
	select {
	case q.wake <- struct{}{}:
	default:
	}
	return len(line), nil
}

// Dropped returns how many lines found no room, or could not be written.
func (q *Queue) Dropped() uint64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.dropped
}

// Fd returns the descriptor of the file behind the queue, or an invalid one. A logger asks whether it is a terminal.
func (q *Queue) Fd() uintptr {
	if file, ok := q.out.(interface{ Fd() uintptr }); ok {
		return file.Fd()
	}
	return ^uintptr(0)
}

// Close waits for the queued lines to be written, but for a second at most.
func (q *Queue) Close() {
	q.mu.Lock()
	if !q.closed {
		q.closed = true
		close(q.wake)
	}
	q.mu.Unlock()
	select {
	case <-q.done:
	case <-time.After(closeTime):
	}
}

func (q *Queue) run() {
	defer close(q.done)
	var untold uint64
	flowing := true
	for range q.wake {
		lines, gap := q.take()
		untold += gap
		for _, line := range lines {
			_, err := q.out.Write(line)
			flowing = err == nil
			if !flowing {
				untold++
			}
			q.finish(line, flowing)
		}
		if flowing && untold > 0 {
			q.notice(untold)
			untold = 0
		}
	}
}

func (q *Queue) take() (lines [][]byte, gap uint64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	lines, gap = q.lines, q.gap
	q.lines, q.gap = nil, 0
	return lines, gap
}

func (q *Queue) finish(line []byte, written bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting -= len(line)
	if !written {
		q.dropped++
	}
}
