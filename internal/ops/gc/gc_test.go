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
	first, second := FavourSpeed(), FavourSpeed()
	first()
	expectPercent(t, defaultPercent)
	second()
	expectPercent(t, thriftyPercent)
}

func TestTheUsersSettingStands(t *testing.T) {
	t.Setenv("GOGC", "70")
	debug.SetGCPercent(70)
	FavourSpeed()()
	expectPercent(t, 70)
}
