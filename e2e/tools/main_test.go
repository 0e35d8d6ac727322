//go:build e2e

// Package tools tests setup, doctor, console, tag and captures in the built program.
package tools

import (
	"flag"
	"io"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/creack/pty"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestMain(m *testing.M) {
	// These tests mostly wait for ping rounds, so the number of cores is no limit.
	if err := flag.Set("test.parallel", "32"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// want checks a program's exit status, and that it printed all the parts.
func want(t *testing.T, result rig.Result, status int, parts ...string) {
	t.Helper()
	output := result.Stdout + result.Stderr
	if result.Status != status || !rig.Contains(strings.Join(strings.Fields(output), " "), parts...) {
		t.Fatalf("want status %d and %q, got status %d and:\n%s", status, parts, result.Status, output)
	}
}

// terminal is the program as a person runs it.
type terminal struct {
	*rig.Process
	t    *testing.T
	keys *os.File

	mu     sync.Mutex
	screen strings.Builder
	seen   int
}

func onTerminal(t *testing.T, settings []string, args ...string) *terminal {
	t.Helper()
	keys, tty, err := pty.Open()
	rig.Must(t, err)
	defer tty.Close()
	term := &terminal{t: t, keys: keys}
	t.Cleanup(func() {
		if keys.Close(); t.Failed() {
			t.Logf("the screen:\n%s", term.text())
		}
	})
	go func() { _, _ = io.Copy(term, keys) }() // it ends with the program
	cmd := rig.Command(t, settings, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = tty, tty, tty
	term.Process = rig.StartProcess(t, cmd)
	return term
}

func (term *terminal) Write(p []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.screen.Write(p)
}

func (term *terminal) text() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.screen.String()
}

// expect waits for a text that comes after the last one expected, and then types the keys.
func (term *terminal) expect(text, keys string) {
	term.t.Helper()
	rig.Eventually(term.t, "the screen to show "+text, func() bool {
		at := strings.Index(term.text()[term.seen:], text)
		if at >= 0 {
			term.seen += at + len(text)
		}
		return at >= 0
	})
	if keys != "" {
		_, err := term.keys.WriteString(keys)
		rig.Must(term.t, err)
	}
}
