package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	checkout = "../.."
	// onGitHub starts a link to this repository. The add-on's page needs those, since Home Assistant shows it alone.
	onGitHub = "https://github.com/redbee-rfid/redbee/blob/release/"
)

var (
	fencedBlock = regexp.MustCompile("(?s)```.*?```")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	// typedCommand is "redbee" and its arguments, at the start of a line or of a code span.
	typedCommand = regexp.MustCompile("(?m)(?:^ *(?:\\$ )?|`)redbee ([a-z][^`#|\n]*)")
)

func manualPages(t *testing.T) []string {
	t.Helper()
	pages, err := filepath.Glob(filepath.Join(checkout, "docs", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no page in docs/: %v", err)
	}
	return append(pages, filepath.Join(checkout, "README.md"), filepath.Join(checkout, "DOCS.md"))
}

func readPage(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// findInProse returns a pattern's first group, wherever it matches outside a page's code blocks.
func findInProse(t *testing.T, page string, pattern *regexp.Regexp) (found []string) {
	t.Helper()
	for _, match := range pattern.FindAllStringSubmatch(fencedBlock.ReplaceAllString(readPage(t, page), ""), -1) {
		found = append(found, match[1])
	}
	return found
}

// anchorOf spells a heading as GitHub does in a link.
func anchorOf(title string) string {
	return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title), ""), " ", "-")
}

func TestTheManualsLinksResolve(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, link := range findInProse(t, page, linkTarget) {
			path, anchor, _ := strings.Cut(link, "#")
			switch {
			case strings.HasPrefix(path, onGitHub):
				path = filepath.Join(checkout, strings.TrimPrefix(path, onGitHub))
			case strings.Contains(path, "://"):
				continue
			case path == "":
				path = page
			default:
				path = filepath.Join(filepath.Dir(page), path)
			}
			if _, err := os.Stat(path); err != nil {
				t.Errorf("%s links to %s, which doesn't exist", page, link)
				continue
			}
			isLinked := func(title string) bool { return anchorOf(title) == anchor }
			if anchor != "" && !slices.ContainsFunc(findInProse(t, path, heading), isLinked) {
				t.Errorf("%s links to %s, which has no such heading", page, link)
			}
		}
	}
}

func TestTheManualsIndexHasEveryPage(t *testing.T) {
	index := filepath.Join(checkout, "docs", "README.md")
	links := findInProse(t, index, linkTarget)
	for _, page := range manualPages(t) {
		if filepath.Dir(page) == filepath.Dir(index) && page != index && !slices.Contains(links, filepath.Base(page)) {
			t.Errorf("docs/README.md doesn't link to %s", filepath.Base(page))
		}
	}
}

func TestTheManualsSubcommandsAndFlagsExist(t *testing.T) {
	root := newRoot()
	for _, page := range manualPages(t) {
		for _, typed := range typedCommand.FindAllStringSubmatch(strings.ReplaceAll(readPage(t, page), "\\\n", ""), -1) {
			cmd, rest, err := root.Find(strings.Fields(typed[1]))
			if err != nil {
				t.Errorf("%s has \"redbee %s\": %v", page, typed[1], err)
				continue
			}
			cmd.InitDefaultHelpFlag()
			for _, word := range rest {
				name, _, _ := strings.Cut(word, "=")
				if flag, ok := strings.CutPrefix(name, "--"); ok && cmd.Flag(flag) == nil {
					t.Errorf("%s has \"redbee %s\", but %q has no flag %s", page, typed[1], cmd.CommandPath(), name)
				}
			}
		}
	}
}
