//go:build e2e && linux

package packaging

import (
	"path/filepath"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestHomeAssistantIsOfferedTheNewestRelease(t *testing.T) {
	t.Parallel()
	origin, work, store := t.TempDir(), t.TempDir(), t.TempDir()
	git := func(dir string, args ...string) {
		run(t, dir, nil, "git", append([]string{"-c", "user.name=test", "-c", "user.email=test@example.org"}, args...)...)
	}
	git(origin, "init", "--bare")
	git(work, "clone", origin, ".")
	write(t, filepath.Join(work, "config.yaml"), read(t, checkout, "config.yaml"))
	release := func(version string) {
		write(t, filepath.Join(work, "code"), version)
		git(work, "add", ".")
		git(work, "commit", "-m", version)
		run(t, work, nil, filepath.Join(checkout, "scripts/offer-addon"), version)
	}

	release("v1.9.0")
	// These are the Supervisor's own steps for a repository, and for its updates.
	git(store, "clone", "--depth=1", "--branch=release", "file://"+origin, ".")
	for _, step := range [][2]string{{"v1.10.0", "1.10.0"}, {"v1.9.1", "1.10.0"}} {
		release(step[0])
		git(store, "fetch", "--depth=1", "--update-shallow", "origin")
		git(store, "reset", "--hard", "origin/release")
		rig.Says(t, read(t, store, "config.yaml"), "\nversion: \""+step[1]+"\"\n")
		rig.Equal(t, "the code", read(t, store, "code"), "v"+step[1])
	}
}
