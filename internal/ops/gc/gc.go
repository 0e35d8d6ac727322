// Package gc tunes the garbage collector: for little memory as a rule, and for speed during a big job.
package gc

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

const (
	// Most of the heap is the directory, which lasts. Go's default would keep as much again for garbage.
	thriftyPercent = 25
	defaultPercent = 100
	// ballastSize bytes, never touched, spare a small heap its first collections. docs/performance.md has the gain.
	ballastSize = 8 << 20
	// jobLimit is where a job starts to favour memory after all. It leaves room in 256 MiB for the
	// program's code and SQLite's cache. It is a soft limit: a job that needs more gets it, slowly.
	jobLimit = 184 << 20
)

var (
	mu   sync.Mutex
	jobs int
)

// FavourSpeed favours speed until done is called. That gives the garbage back to the system, which would
// otherwise take minutes, and begins to favour memory.
func FavourSpeed() (done func()) {
	countJobs(+1)
	ballast := make([]byte, ballastSize)
	return func() {
		runtime.KeepAlive(ballast)
		countJobs(-1)
		go debug.FreeOSMemory()
	}
}

// Switch returns a function that favours speed from a call with true until the next, which must be with false.
func Switch() func(on bool) {
	var done func()
	return func(on bool) {
		if on {
			done = FavourSpeed()
		} else {
			done()
			done = nil // it holds the ballast
		}
	}
}

func countJobs(change int) {
	mu.Lock()
	defer mu.Unlock()
	jobs += change
	percent, limit := thriftyPercent, int64(math.MaxInt64)
	if jobs > 0 {
		percent, limit = defaultPercent, jobLimit
	}
	// The user's own settings stand.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(limit)
	}
}
