package testutil

import (
	"os"
	"regexp"
	"testing"
)

// generatedPart is a part of a page between <!-- generated: NAME --> and <!-- end -->.
var generatedPart = regexp.MustCompile(`(?s)<!-- generated: ([^\n]*?) -->\n.*?<!-- end -->`)

// CheckGenerated fails if a page's generated parts are stale. Under `make docs` it writes them instead.
// generate gets the parts' names in their order, and returns the text of each.
func CheckGenerated(t *testing.T, path string, generate func(names []string) []string) {
	t.Helper()
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, part := range generatedPart.FindAllSubmatch(page, -1) {
		names = append(names, string(part[1]))
	}
	if len(names) == 0 {
		t.Fatalf("%s has no generated part", path)
	}
	texts, at := generate(names), -1
	fresh := generatedPart.ReplaceAllStringFunc(string(page), func(string) string {
		at++
		return "<!-- generated: " + names[at] + " -->\n" + texts[at] + "<!-- end -->"
	})
	switch {
	case fresh == string(page):
	case os.Getenv("WRITE_DOCS") == "":
		t.Errorf("the tables in %s are stale: run `make docs`, and commit the result", path)
	default:
		if err := os.WriteFile(path, []byte(fresh), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
