package sim

import (
	"container/heap"
	"time"
)

// agenda is virtual time: it runs jobs by their time, and equal times in the order given.
type agenda struct {
	now   time.Duration
	jobs  jobHeap
	added uint64
}

type job struct {
	at    time.Duration
	order uint64
	index int // in the heap; -1 once run or cancelled
	run   func()
}

func (j *job) pending() bool { return j != nil && j.index >= 0 }

func (a *agenda) at(when time.Duration, run func()) *job {
	a.added++
	j := &job{at: max(when, a.now), order: a.added, run: run}
	heap.Push(&a.jobs, j)
	return j
}

func (a *agenda) after(wait time.Duration, run func()) *job { return a.at(a.now+wait, run) }

// cancel takes nil and finished jobs too.
func (a *agenda) cancel(j *job) {
	if j.pending() {
		heap.Remove(&a.jobs, j.index)
	}
}

// runUntil never turns time back.
func (a *agenda) runUntil(now time.Duration) {
	now = max(now, a.now)
	for len(a.jobs) > 0 && a.jobs[0].at <= now {
		j := heap.Pop(&a.jobs).(*job)
		a.now = j.at
		j.run()
	}
	a.now = now
}

// Next tells when something is next due, and false if nothing is.
func (a *agenda) Next() (time.Duration, bool) {
	if len(a.jobs) == 0 {
		return 0, false
	}
	return a.jobs[0].at, true
}

type jobHeap []*job

func (h jobHeap) Len() int { return len(h) }

func (h jobHeap) Less(i, j int) bool {
	if h[i].at != h[j].at {
		return h[i].at < h[j].at
	}
	return h[i].order < h[j].order
}

func (h jobHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *jobHeap) Push(x any) {
	j := x.(*job)
	j.index = len(*h)
	*h = append(*h, j)
}

func (h *jobHeap) Pop() any {
	last := len(*h) - 1
	j := (*h)[last]
	(*h)[last], j.index = nil, -1
	*h = (*h)[:last]
	return j
}
