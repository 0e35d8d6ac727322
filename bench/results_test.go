//go:build linux

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLatencyVerdict(t *testing.T) {
	for _, c := range []struct {
		ours, theirs float64
		met          bool
	}{{1.19, 2, true}, {1.21, 2, false}, {1.1, 1.15, false}, {0.9, 2, true}} {
		var run trial
		run.reportLatency("swipe", []*contender{
			{name: redbee, samples: []float64{c.ours}}, {name: floor, samples: []float64{1}}, {name: nodeRED, samples: []float64{c.theirs}},
		})
		if got := run.result.Findings[0]; got.Met != c.met {
			t.Errorf("%v ms beside a floor of 1 and %v: %+v", c.ours, c.theirs, got)
		}
	}
}

func TestWriteDocs(t *testing.T) {
	dir := t.TempDir()
	page := filepath.Join(dir, "performance.md")
	if err := os.WriteFile(page, []byte(readText("../docs/performance.md")), 0o600); err != nil {
		t.Fatal(err)
	}
	r := &results{Machine: "a test machine", Rows: map[string]result{}}
	for _, row := range rows {
		r.Rows[row.name] = result{Quick: row.name == "idle", Curves: map[string][]float64{redbee: {0.1, 3}}, Findings: []finding{
			against("a measure", "ms", figures{redbee: medianAndRange([]float64{1500, 0.1234, 12.34}), wire: exactly(10)}, wire, 1.2),
		}}
	}
	if err := r.writeDocs(dir); err == nil || !strings.Contains(err.Error(), "-only idle ") {
		t.Fatalf("with a quick run: %v", err)
	}
	r.Rows["idle"] = r.Rows["line"]
	for range 2 {
		if err := r.writeDocs(dir); err != nil {
			t.Fatal(err)
		}
	}
	for _, want := range []string{
		"| `find` | a measure | 12.3 ms (0.123–1,500) |  |  | 10 ms | 1.234 × | ≤ 1.2 × the wire | **missed** |\n",
		"a test machine", "(latency.svg)", "## The rows",
	} {
		if count := strings.Count(readText(page), want); count != 1 {
			t.Errorf("the page has %q %d times", want, count)
		}
	}
	if plot := readText(filepath.Join(dir, "latency.svg")); !strings.Contains(plot, ">5 ms<") {
		t.Errorf("the plot is %q", plot)
	}
}
