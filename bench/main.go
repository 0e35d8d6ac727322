//go:build linux

// Bench measures Redbee beside a bare loop, Node-RED and the wire. docs/performance.md has the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// row is one measure of the table.
type row struct {
	name    string
	measure func(*trial)
	long    bool // it takes ten minutes, and runs beside the others that do
	boards  bool // it runs ESPHome's host build
}

var rows = []row{
	{name: "swipe", measure: measureSwipe},
	{name: "cmd", measure: measureCommand},
	{name: "unlock", measure: measureUnlock},
	{name: "osdp", measure: measureOSDP},
	{name: "air", measure: measureSharedAir},
	{name: "lines", measure: measureLines},
	{name: "lockdown", measure: measureLockdown},
	{name: "esphome", measure: measureBoard, boards: true},
	{name: "fleet", measure: measureFleet, boards: true},
	{name: "loss", measure: measureLoss},
	{name: "memory", measure: measureMemory},
	{name: "start", measure: measureStart},
	{name: "find", measure: measureFinding},
	{name: "write", measure: measureWriting},
	{name: "line", measure: measureFullLine, long: true},
	{name: "flood", measure: measureFlood},
	{name: "disk", measure: measureDisk},
	{name: "idle", measure: measureIdle, long: true},
	{name: "scale", measure: measureScale},
	{name: "import", measure: measureImport},
	{name: "large", measure: measureLarge},
	{name: "midnight", measure: measureMidnight},
}

type options struct {
	only, binary, results string
	quick, write          bool
}

func main() {
	log.SetFlags(log.Ltime)
	var o options
	flag.StringVar(&o.only, "only", "all", "the `rows` to measure, with commas between: "+rowNames()+
		"; or all, short (all but line and idle), or none (just show the results so far)")
	flag.BoolVar(&o.quick, "quick", false, "take few samples, and 10 s for each ten-minute row")
	flag.BoolVar(&o.write, "write", false, "put the table, the plot and this machine's description into docs/")
	flag.StringVar(&o.binary, "binary", "", "measure this `redbee` instead of building one")
	flag.StringVar(&o.results, "results", filepath.Join(cacheFolder(), "results.json"),
		"the `file` that keeps each row's last result; the plot goes beside it")
	flag.Parse()
	if flag.NArg() > 0 {
		log.Fatalf("unexpected %q: pick rows with -only", flag.Arg(0))
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, o)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, o options) error {
	picked, err := pickRows(o.only)
	if err != nil {
		return err
	}
	root, err := moduleRoot()
	if err != nil {
		return err
	}
	kept, err := loadResults(o.results)
	if err != nil {
		return err
	}
	var failed error
	if len(picked) > 0 {
		l, err := newLab(root, o.binary, o.quick)
		if err != nil {
			return err
		}
		defer l.close()
		if slices.ContainsFunc(picked, func(r row) bool { return r.boards }) {
			if here, err := l.prepareBoards(root); !here || err != nil {
				return err
			}
		}
		failed = l.measure(ctx, picked, kept)
	}
	fmt.Printf("\n%s\n%s\n", kept.table(), kept.description())
	if plot := kept.plot(); plot != nil {
		path := strings.TrimSuffix(o.results, ".json") + ".svg"
		failed = errors.Join(failed, os.WriteFile(path, plot, 0o644))
		fmt.Println("The plot is in", path)
	}
	if failed == nil && o.write {
		return kept.writeDocs(filepath.Join(root, "docs"))
	}
	return failed
}

// measure runs the short rows one by one, then the long ones together. A row that fails loses its
// old result, and doesn't stop the rest.
func (l *lab) measure(ctx context.Context, picked []row, kept *results) (failed error) {
	kept.moveTo(l.machine)
	type outcome struct {
		name   string
		result result
		err    error
	}
	outcomes := make(chan outcome, len(picked))
	start := func(r row) {
		log.Printf("measuring %s", r.name)
		go func() {
			began := time.Now()
			result, err := l.try(ctx, r.measure)
			log.Printf("%s took %.0f s", r.name, time.Since(began).Seconds())
			outcomes <- outcome{r.name, result, err}
		}()
	}
	collect := func() {
		o := <-outcomes
		switch {
		case o.err == nil:
			kept.Rows[o.name] = o.result
		case ctx.Err() == nil:
			delete(kept.Rows, o.name)
			failed = errors.Join(failed, fmt.Errorf("%s: %w", o.name, o.err))
		}
		failed = errors.Join(failed, kept.save())
	}
	for _, r := range picked {
		if !r.long && ctx.Err() == nil {
			start(r)
			collect()
		}
	}
	for _, r := range picked {
		if r.long && ctx.Err() == nil {
			start(r)
			defer collect()
		}
	}
	return errors.Join(failed, ctx.Err())
}

func pickRows(only string) ([]row, error) {
	names := strings.Split(only, ",")
	for _, name := range names {
		if !slices.Contains(strings.Split(rowNames()+", all, short, none", ", "), name) {
			return nil, fmt.Errorf("there is no row %q: -only takes %s, all, short or none", name, rowNames())
		}
	}
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
		return !slices.ContainsFunc(names, func(name string) bool {
			return name == r.name || name == "all" || (name == "short" && !r.long)
		})
	}), nil
}

func rowNames() string {
	var names []string
	for _, r := range rows {
		names = append(names, r.name)
	}
	return strings.Join(names, ", ")
}
