//go:build !race

package seeded

const usualRuns = 100
