package journal

import (
	"slices"
	"sort"
)

// ranges is a set of sequence numbers, as rising [first, last] pairs. An outage of any length is one
// pair, so memory doesn't grow with the backlog.
type ranges [][2]uint64

func (r *ranges) add(seq uint64) {
	set := *r
	at := sort.Search(len(set), func(i int) bool { return set[i][1]+1 >= seq })
	switch {
	case at == len(set) || seq+1 < set[at][0]:
		set = slices.Insert(set, at, [2]uint64{seq, seq})
	case seq < set[at][0]:
		set[at][0] = seq
	case seq > set[at][1]:
		if set[at][1] = seq; at+1 < len(set) && set[at+1][0] == seq+1 {
			set[at][1] = set[at+1][1]
			set = slices.Delete(set, at+1, at+2)
		}
	}
	*r = set
}

// remove takes out first to last, and returns how many of those were in the set.
func (r *ranges) remove(first, last uint64) (removed uint64) {
	set := *r
	at := sort.Search(len(set), func(i int) bool { return set[i][1] >= first })
	for at < len(set) && set[at][0] <= last {
		pair := set[at]
		removed += min(pair[1], last) - max(pair[0], first) + 1
		var left ranges
		if pair[0] < first {
			left = append(left, [2]uint64{pair[0], first - 1})
		}
		if pair[1] > last {
			left = append(left, [2]uint64{last + 1, pair[1]})
		}
		set = slices.Replace(set, at, at+1, left...)
		at += len(left)
	}
	*r = set
	return removed
}

// valid reports whether the pairs rise, with a gap between each two, and start at 1 or above.
func (r ranges) valid() bool {
	for i, pair := range r {
		if pair[0] == 0 || pair[0] > pair[1] || (i > 0 && pair[0]-1 <= r[i-1][1]) {
			return false
		}
	}
	return true
}

func (r ranges) count() (n uint64) {
	for _, pair := range r {
		n += pair[1] - pair[0] + 1
	}
	return n
}
