//go:build linux

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// result is the last run of a row.
type result struct {
	Date, Build string
	Quick       bool
	Findings    []finding
	Curves      map[string][]float64 `json:",omitempty"` // each peer's latency at the curveShares
}

// results is a file that makes one table of separate runs.
type results struct {
	path    string
	Machine string
	Rows    map[string]result
}

func loadResults(path string) (*results, error) {
	r := &results{path: path, Rows: map[string]result{}}
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, r)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("can't read the results in %s (%w): remove it, or name another with -results", path, err)
	}
	return r, os.MkdirAll(filepath.Dir(path), 0o755)
}

func (r *results) save() error {
	text, err := json.MarshalIndent(r, "", " ")
	if err != nil {
		return err
	}
	return os.WriteFile(r.path, text, 0o644)
}

// moveTo keeps figures from two machines out of one table.
func (r *results) moveTo(machine string) {
	if r.Machine != machine && len(r.Rows) > 0 {
		log.Printf("dropping the results from %s", r.Machine)
		clear(r.Rows)
	}
	r.Machine = machine
}

func (r *results) table() string {
	var table, notes strings.Builder
	table.WriteString("| row | measure | Redbee | the floor | Node-RED | the wire | ratio | target | verdict |\n|---|---|---|---|---|---|---|---|---|\n")
	for _, row := range rows {
		kept, measured := r.Rows[row.name]
		if !measured {
			fmt.Fprintf(&table, "| `%s` | not measured | | | | | | | |\n", row.name)
		}
		for _, f := range kept.Findings {
			cells := []string{"`" + row.name + "`", f.Measure}
			for _, column := range []string{redbee, floor, nodeRED, wire} {
				cell := ""
				if figure, has := f.Figures[column]; has {
					cell = figure.text(f.Unit)
				}
				cells = append(cells, cell)
			}
			verdict := "**missed**"
			if f.Met {
				verdict = "met"
			}
			if kept.Quick {
				verdict += " (quick)"
			}
			fmt.Fprintf(&table, "| %s |\n", strings.Join(append(cells, f.Ratio, f.Target, verdict), " | "))
			if f.Note != "" {
				fmt.Fprintf(&notes, "\n- `%s`: %s", row.name, f.Note)
			}
		}
	}
	if notes.Len() > 0 {
		notes.WriteString("\n")
	}
	return table.String() + notes.String()
}

func (r *results) description() string {
	var runs []string
	for _, kept := range r.Rows {
		runs = append(runs, fmt.Sprintf("`%s` on %s", kept.Build, kept.Date))
	}
	if len(runs) == 0 {
		return "Nothing has been measured yet.\n"
	}
	slices.Sort(runs)
	return fmt.Sprintf("Measured: %s.\nMachine: %s.\n", strings.Join(slices.Compact(runs), ", "), r.Machine)
}

// writeDocs rewrites the marked parts of performance.md, and its plot.
func (r *results) writeDocs(dir string) error {
	var lacking []string
	for _, row := range rows {
		if kept, measured := r.Rows[row.name]; !measured || kept.Quick {
			lacking = append(lacking, row.name)
		}
	}
	if len(lacking) > 0 {
		return fmt.Errorf("the docs take full runs only: run with -only %s and without -quick", strings.Join(lacking, ","))
	}
	path := filepath.Join(dir, "performance.md")
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	page := string(text)
	for name, part := range map[string]string{
		"table": r.table(), "machine": r.description(),
		"plot": "![The latency of Redbee, the floor and Node-RED, by percentile](latency.svg)\n",
	} {
		opening, closing := "<!-- bench:"+name+" -->\n", "<!-- /bench:"+name+" -->"
		before, rest, _ := strings.Cut(page, opening)
		_, after, found := strings.Cut(rest, closing)
		if !found {
			return fmt.Errorf("%s lacks the marks %s and %s", path, strings.TrimSpace(opening), closing)
		}
		page = before + opening + "\n" + part + "\n" + closing + after
	}
	return errors.Join(os.WriteFile(path, []byte(page), 0o644), os.WriteFile(filepath.Join(dir, "latency.svg"), r.plot(), 0o644))
}
