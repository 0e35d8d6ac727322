//go:build e2e && linux

// Package packaging tests what users install: the image, the compose file, the service and the archives.
// It needs no Docker engine. It carries out the Dockerfile itself, and runs each service that
// `docker compose config` prints in a root folder of its own.
package packaging

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

const (
	module   = "github.com/redbee-rfid/redbee"
	version  = "0.0.1-test" // as in .ci/packaging
	native   = "linux-" + runtime.GOARCH
	swipe    = "swipe 5 128 64 246 54 92"
	swipeUID = `"uid":"01026F6C3A"`
)

var (
	checkout string
	scratch  string // for what several tests share
	made     sync.Map
)

func TestMain(m *testing.M) {
	var err error
	if checkout, err = filepath.Abs("../.."); err != nil {
		panic(err)
	}
	if scratch, err = os.MkdirTemp("", "redbee-packaging-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// shared returns a folder that the first test to ask for it fills.
func shared(t *testing.T, name string, fill func(dir string)) string {
	t.Helper()
	type folder struct {
		sync.Once
		filled bool
	}
	entry, _ := made.LoadOrStore(name, &folder{})
	f, dir := entry.(*folder), filepath.Join(scratch, name)
	f.Do(func() {
		rig.Must(t, os.Mkdir(dir, 0o755))
		fill(dir)
		f.filled = true
	})
	if !f.filled {
		t.Fatalf("another test failed to make %s", name)
	}
	return dir
}

// run runs a program that must succeed, however long a build takes, with these variables added.
func run(t *testing.T, dir string, env []string, program string, args ...string) string {
	t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = cmp.Or(dir, checkout), append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, output)
	}
	return string(output)
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	rig.Must(t, err)
	return string(data)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	rig.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	rig.Must(t, os.WriteFile(path, []byte(content), 0o644))
}

func link(t *testing.T, path, target string) {
	t.Helper()
	rig.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	rig.Must(t, os.Symlink(target, path))
}

// meaningfulLines leaves out comments and empty lines.
func meaningfulLines(text string) (lines []string) {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			lines = append(lines, line)
		}
	}
	return lines
}

// expect checks a program's exit status and what it said.
func expect(t *testing.T, result rig.Result, status int, parts ...string) {
	t.Helper()
	if result.Status != status || !rig.Contains(result.Stdout+result.Stderr, parts...) {
		t.Fatalf("got %+v, want status %d and %q", result, status, parts)
	}
}

func login(address, user, password string) rig.Client {
	return rig.Client{Address: address, Flags: []string{"-u", user, "-P", password}}
}
