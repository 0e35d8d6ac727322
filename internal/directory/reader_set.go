package directory

import (
	"math/bits"
	"slices"

	"github.com/redbee-rfid/redbee/internal/apierr"
)

type readerSet [4]uint64

var allReaders = readerSet{^uint64(1), ^uint64(0), ^uint64(0), ^uint64(0) >> 1}

func parseReaders(field string, ids []int) (set readerSet, err error) {
	for _, id := range ids {
		if id < 1 || id > MaxReaderID {
			return set, apierr.Field(field, "a reader's id is 1 to %d, not %d", MaxReaderID, id)
		}
		set = set.with(id, true)
	}
	return set, nil
}

func (r readerSet) has(id int) bool { return r[id/64]&(1<<(id%64)) != 0 }

func (r readerSet) with(id int, member bool) readerSet {
	r[id/64] &^= 1 << (id % 64)
	if member {
		r[id/64] |= 1 << (id % 64)
	}
	return r
}

func (r readerSet) plus(other readerSet) readerSet {
	for i := range r {
		r[i] |= other[i]
	}
	return r
}

func (r readerSet) minus(other readerSet) readerSet {
	for i := range r {
		r[i] &^= other[i]
	}
	return r
}

// within returns the readers that both sets have.
func (r readerSet) within(other readerSet) readerSet { return r.minus(r.minus(other)) }

func (r readerSet) empty() bool { return r == readerSet{} }

func (r readerSet) len() (n int) {
	for _, word := range r {
		n += bits.OnesCount64(word)
	}
	return n
}

// all yields the ids, lowest first.
func (r readerSet) all(yield func(int) bool) {
	for i, word := range r {
		for ; word != 0; word &= word - 1 {
			if !yield(i*64 + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

func (r readerSet) ids() []int { return slices.AppendSeq([]int{}, r.all) }
