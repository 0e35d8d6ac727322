// Package gc tunes the garbage collector: for little memory as a rule, and for speed during a big job.
package gc

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

const (
	// Most of the heap is the directory, which lasts. Go's default would keep as much again for garbage.
	thriftyPercent = 25
	defaultPercent = 100
	// ballastSize bytes, never touched, spare a small heap its first collections.
	ballastSize = 8 << 20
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

func countJobs(change int) {
	mu.Lock()
	defer mu.Unlock()
	switch jobs += change; {
	case os.Getenv("GOGC") != "": // the user's choice
	case jobs > 0:
		debug.SetGCPercent(defaultPercent)
	default:
		debug.SetGCPercent(thriftyPercent)
	}
}
