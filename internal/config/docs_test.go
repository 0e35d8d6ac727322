package config

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/internal/testutil"
)

// Each table of the page names its first setting, and runs up to the next table's.
func TestGeneratedDocs(t *testing.T) {
	testutil.CheckGenerated(t, "../../docs/settings.md", func(firsts []string) []string {
		tables, at := make([]string, len(firsts)), 0
		for _, v := range new(Config).table() {
			at = max(at, slices.Index(firsts, "from "+v.name))
			if tables[at] == "" {
				tables[at] = "| variable | default | meaning |\n|---|---|---|\n"
			}
			fallback := "`" + v.fallback + "`"
			if v.name == "DATA_DIR" {
				fallback = "[see below](#the-data-folder)"
			} else if v.fallback == "" {
				fallback = "none"
			}
			tables[at] += fmt.Sprintf("| `%s%s` | %s | %s |\n", prefix, v.name, fallback, v.meaning)
		}
		if empty := slices.Index(tables, ""); empty >= 0 {
			t.Fatalf("docs/settings.md has a table %q, but no such setting follows the table before", firsts[empty])
		}
		return tables
	})
}

func TestHelpFollowsTheTable(t *testing.T) {
	for _, v := range new(Config).table() {
		if !strings.Contains(Help(), prefix+v.name) {
			t.Errorf("the help lacks %s", v.name)
		}
	}
}
