//go:build e2e

package rig

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

var builds sync.Map // of tags, to a function that builds once

// Binary returns the program: E2E_BINARY, or else one that is built once. With build tags it is always built.
func Binary(t testing.TB, tags ...string) string {
	t.Helper()
	if path := os.Getenv("E2E_BINARY"); path != "" && len(tags) == 0 {
		return path
	}
	list := strings.Join(tags, ",")
	once, _ := builds.LoadOrStore(list, sync.OnceValues(func() (string, error) { return build(list) }))
	path, err := once.(func() (string, error))()
	Must(t, err)
	return path
}

// build leaves one binary for each test program in the user's cache, where the next run replaces it.
func build(tags string) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	path := filepath.Join(cache, "redbee-e2e", filepath.Base(os.Args[0])+tags, "redbee")
	fresh := fmt.Sprintf("%s.%d", path, os.Getpid())
	cmd := exec.Command("go", "build", "-buildvcs=false", "-tags", tags, "-o", fresh, "github.com/redbee-rfid/redbee/cmd/redbee")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, os.Rename(fresh, path)
}

// Command prepares the program, behind the words of E2E_WRAPPER, in a clean environment with an empty home.
// A setting is "REDBEE_MODE=bpan", or any other variable. Of two with one name, the later counts.
func Command(t testing.TB, settings []string, args ...string) *exec.Cmd {
	t.Helper()
	return command(t, Binary(t), settings, args)
}

func command(t testing.TB, binary string, settings, args []string) *exec.Cmd {
	words := append(append(strings.Fields(os.Getenv("E2E_WRAPPER")), binary), args...)
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Env = append([]string{"PATH=" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "TZ=UTC"}, settings...)
	if dir := os.Getenv("GOCOVERDIR"); dir != "" {
		cmd.Env = append(cmd.Env, "GOCOVERDIR="+dir)
	}
	return cmd
}

// Result is what a program that has ended left behind.
type Result struct {
	Stdout, Stderr string
	Status         int
}

// Run runs a command to its end, whatever its exit status.
func Run(t testing.TB, cmd *exec.Cmd) Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	status := StartProcess(t, cmd).Wait()
	return Result{stdout.String(), stderr.String(), status}
}
