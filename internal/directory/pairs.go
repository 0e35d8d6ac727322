package directory

import (
	"cmp"
	"iter"

	"github.com/tidwall/btree"
)

// pairs walks two tables side by side in the order of their keys, with nil where one lacks a key.
func pairs[K cmp.Ordered, T any](before, after *btree.Map[K, *T]) iter.Seq2[*T, *T] {
	return func(yield func(*T, *T) bool) {
		a, b := before.Iter(), after.Iter()
		for moreA, moreB := a.First(), b.First(); moreA || moreB; {
			takeA := moreA && (!moreB || a.Key() <= b.Key())
			takeB := moreB && (!moreA || b.Key() <= a.Key())
			var was, now *T
			if takeA {
				was = a.Value()
				moreA = a.Next()
			}
			if takeB {
				now = b.Value()
				moreB = b.Next()
			}
			if !yield(was, now) {
				return
			}
		}
	}
}
