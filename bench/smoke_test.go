//go:build linux && e2e

package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/nodered"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

// TestSmoke keeps the benchmark in step with the program. It judges no time.
func TestSmoke(t *testing.T) {
	rig.Need(t, "mosquitto")
	if _, err := nodered.Program(); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	file := filepath.Join(t.TempDir(), "results.json")
	rig.Must(t, run(t.Context(), options{only: "swipe", quick: true, binary: rig.Binary(t), results: file}))
	kept, err := loadResults(file)
	rig.Must(t, err)
	findings := kept.Rows["swipe"].Findings
	if len(findings) != 2 || len(findings[0].Figures) != 3 || kept.plot() == nil {
		t.Fatalf("want a median and a p99 of three peers, and a plot; got\n%s", kept.table())
	}
}
