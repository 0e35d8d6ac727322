package credential

import "slices"

// fewTags is as many as are quicker to search than to hash.
const fewTags = 16

// Without returns a copy of some tags that lacks the others.
func Without(tags []Credential, others ...Credential) []Credential {
	if slices.Equal(tags, others) { // as for a list that is in sync, which every edit compares
		return []Credential{}
	}
	if len(others) <= fewTags {
		return slices.DeleteFunc(slices.Clone(tags), func(tag Credential) bool { return slices.Contains(others, tag) })
	}
	drop := make(map[Credential]bool, len(others))
	for _, tag := range others {
		drop[tag] = true
	}
	return slices.DeleteFunc(slices.Clone(tags), func(tag Credential) bool { return drop[tag] })
}

// Shared returns known in place of a list that equals it. A large site would else keep each reader's list five times.
func Shared(tags, known []Credential) []Credential {
	if len(tags) > 0 && slices.Equal(tags, known) {
		return slices.Clip(known)
	}
	return tags
}

// Same reports whether two lists have the same tags, in any order.
func Same(a, b []Credential) bool {
	return slices.Equal(a, b) || len(Without(a, b...))+len(Without(b, a...)) == 0
}
