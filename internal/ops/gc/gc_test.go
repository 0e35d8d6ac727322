package gc

import (
	"runtime/debug"
	"testing"
)

func expectPercent(t *testing.T, want int) {
	t.Helper()
	if got := debug.SetGCPercent(want); got != want {
		t.Errorf("the collector is at %d%%, want %d%%", got, want)
	}
}

func TestMemoryIsFavouredOnceTheLastJobIsDone(t *testing.T) {
	t.Setenv("GOGC", "")
	t.Setenv("GOMEMLIMIT", "")
	first, second := FavourSpeed(), FavourSpeed()
	first()
	expectPercent(t, defaultPercent)
	during := debug.SetMemoryLimit(-1)
	second()
	if after := debug.SetMemoryLimit(-1); during != jobLimit || after == jobLimit {
		t.Errorf("the memory limit is %d during a job and %d after it", during, after)
	}
	expectPercent(t, thriftyPercent)
}

func TestTheUsersSettingStands(t *testing.T) {
	t.Setenv("GOGC", "70")
	debug.SetGCPercent(70)
	FavourSpeed()()
	expectPercent(t, 70)
}
