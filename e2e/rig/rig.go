//go:build e2e

// Package rig runs the built program among real parts, for the end-to-end tests.
//
//	broker := rig.StartBroker(t)
//	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
//	sub := broker.Subscribe(t, "redbee/#")
//	gateway := rig.StartGateway(t, readers.Setting(), broker.Setting())
//	gateway.WaitOnline(5)
//	readers.Type("swipe 5 1 2 3 4 5")
//	swipe := rig.Decode[api.Event](t, sub.Next("redbee/5/events/swipe").Payload)
//
// All that a test starts ends with it. What fails ends the test, so call from the test's goroutine.
package rig

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/testutil"
)

// Patience is how long a wait lasts before it fails the test.
const Patience = 30 * time.Second

const pollTime = 20 * time.Millisecond

// Eventually waits until ok holds. What says what is awaited.
func Eventually(t testing.TB, what string, ok func() bool) {
	t.Helper()
	Within(t, Patience, what, ok)
}

// Within is Eventually with a limit of the caller's.
func Within(t testing.TB, limit time.Duration, what string, ok func() bool) {
	t.Helper()
	for end := time.Now().Add(limit); !ok(); time.Sleep(pollTime) {
		if time.Now().After(end) {
			t.Fatalf("waited %v for %s", limit, what)
		}
	}
}

// Need returns the path of a program. Without it the test is skipped, or fails if CI is set.
func Need(t testing.TB, program string) string {
	t.Helper()
	for _, name := range []string{program, filepath.Join("/usr/sbin", program)} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed", program)
	}
	t.Skipf("%s is not installed", program)
	return ""
}

// FreeAddress returns a loopback host:port that nothing listens on, and never the same one twice.
func FreeAddress(t testing.TB) string {
	t.Helper()
	address, err := testutil.Address()
	Must(t, err)
	return address
}

// Listening tells whether a host:port takes connections.
func Listening(address string) bool {
	conn, err := net.DialTimeout("tcp", address, time.Second)
	if err == nil {
		conn.Close()
	}
	return err == nil
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Decode reads JSON.
func Decode[T any, Text ~string | ~[]byte](t testing.TB, text Text) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%q is no %T: %v", text, value, err)
	}
	return value
}

// Contains tells whether a text holds all the parts.
func Contains(text string, parts ...string) bool {
	return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
}

// WriteFile makes a file that lasts as long as the test, and returns its path.
func WriteFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// showOnFailure logs the end of a text if the test fails.
func showOnFailure(t testing.TB, name string, text func() string) {
	const most = 6000
	t.Cleanup(func() {
		if !t.Failed() {
			return
		}
		shown := text()
		if len(shown) > most {
			shown = fmt.Sprintf("(%d bytes left out) %s", len(shown)-most, shown[len(shown)-most:])
		}
		t.Logf("--- %s\n%s", name, shown)
	})
}
