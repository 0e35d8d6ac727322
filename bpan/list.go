package bpan

import (
	"fmt"
	"slices"
)

// maxListReads is enough for a full list on a radio that loses one packet in ten, where only one
// read in three is whole.
const maxListReads = 24

// listReads collects replies to ls. One radio packet of a list can go missing and leave a list that
// still parses, so a single read proves nothing.
type listReads struct {
	count    int
	lists    [][]Tag
	doubtful bool // a read has gone wrong, so this radio is losing packets
}

// agreed reports whether enough reads are the same as this one. A loss only ever shortens a list.
func (r *listReads) agreed(tags []Tag) bool {
	r.lists = append(r.lists, tags)
	same := 0
	for _, other := range r.lists {
		if len(other) > len(tags) {
			r.doubtful = true
			return false
		}
		if slices.Equal(other, tags) {
			same++
		}
	}
	r.doubtful = r.doubtful || same < len(r.lists)
	return same >= 2+bit(r.doubtful)
}

func (s *Scheduler) takeList(l *lane, j *job, p packet) {
	j.reads.count++
	switch {
	case p.kind == kindBrokenList:
		j.reads.doubtful = true
	case j.reads.agreed(p.tags):
		s.finish(l, j, Reply{Tags: p.tags}, nil)
		return
	}
	if j.reads.count >= maxListReads {
		s.finish(l, j, Reply{}, fmt.Errorf("%w with the same list twice in %d reads", ErrTimeout, maxListReads))
	}
}

// listChanged voids the reads so far.
func (l *lane) listChanged() {
	for _, j := range l.jobs {
		j.reads.lists = nil
	}
}
