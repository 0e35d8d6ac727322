//go:build linux

package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// measureImport weighs the largest import, which a Pi Zero 2 must have room for, and times a usual preview.
func measureImport(t *trial) {
	const (
		mostRows = 200_000
		mostMiB  = 256
	)
	b := t.startBroker()
	g := t.startDoors(b, t.unpacedLine(2, nil), 0)
	var took []float64
	for range t.count(9, 2) {
		request, began := api.Import{CSVBase64: membershipExport(entries, "2099-06-30"), DryRun: true}, time.Now()
		g.call("tags/import", request, nil)
		took = append(took, ms(time.Since(began)))
	}
	preview := medianAndRange(took)
	t.report(finding{Measure: "preview of 10,000 rows, with its impact", Unit: "ms",
		Figures: figures{redbee: preview}, Target: "≤ 1 s", Met: preview.Value <= 1000})

	// The peak is the process's, so each figure covers the steps before it.
	weigh := func(measure string, file []byte, want api.ImportCounts) {
		var result api.ImportResult
		for _, dryRun := range []bool{true, false} {
			g.call("tags/import", api.Import{CSVBase64: file, Replace: true, DryRun: dryRun}, &result)
		}
		if result.People != want {
			t.fail("%s: got %+v, want %+v", measure, result.People, want)
		}
		peak := g.procField("status", "VmHWM") / 1024
		t.report(finding{Measure: measure, Unit: "MiB", Figures: figures{redbee: exactly(peak)},
			Target: fmt.Sprintf("≤ %d MiB", mostMiB), Met: peak <= mostMiB})
	}
	weigh("peak memory to preview and import 200,000 rows (22 MiB)", membershipExport(mostRows, "2099-06-30"), api.ImportCounts{Added: mostRows})
	var export api.Export
	g.call("tags/export", object{}, &export)
	weigh("the same, then to export them and import that", []byte(export.CSV), api.ImportCounts{Unchanged: mostRows})
	weigh("the same, then to import a change to every row", membershipExport(mostRows, "2099-12-31"), api.ImportCounts{Changed: mostRows})
}

// membershipExport is a file as a membership system writes it, with columns that are not read.
func membershipExport(count int, until string) []byte {
	var csv strings.Builder
	csv.WriteString("Member ID,Full name,Email,Card no.,Fob label,Group,Status,Expires\n")
	for m := range count {
		fmt.Fprintf(&csv, "m%06d,Member with a long name %06[1]d,member%06[1]d@example.org,%010d,Blue key fob,members,Active,%s\n", m, card(m), until)
	}
	return []byte(csv.String())
}
