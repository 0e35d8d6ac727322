//go:build race

package seeded

// usualRuns is small, since a simulation has one goroutine, and the race detector only makes it ten times slower.
const usualRuns = 10
