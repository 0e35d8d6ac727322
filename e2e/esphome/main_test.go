//go:build e2e && linux

// Package esphome_test runs the package in esphome/ as a host build of the real ESPHome. Start it with .ci/esphome.
package esphome_test

import (
	"errors"
	"log"
	"os"
	"os/exec"
	"testing"

	"github.com/redbee-rfid/redbee/internal/testutil"
)

// TestMain runs the tests in a network namespace, since a host build listens on every interface.
func TestMain(m *testing.M) {
	if os.Getenv("E2E_FIRMWARE") == "" {
		os.Exit(m.Run())
	}
	inside, err := testutil.Isolate()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		os.Exit(failed.ExitCode())
	}
	if err != nil {
		log.Fatal(err)
	}
	if inside {
		os.Exit(m.Run())
	}
}

// peer returns a program that .ci/esphome has built.
func peer(t *testing.T, variable string) string {
	t.Helper()
	path := os.Getenv(variable)
	if path == "" && os.Getenv("CI") != "" {
		t.Fatalf("%s is not set: run .ci/esphome", variable)
	}
	if path == "" {
		t.Skipf("%s is not set: run .ci/esphome", variable)
	}
	return path
}
