//go:build linux

package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// wire has a column beside the peers.
const wire = "wire"

var columns = map[string]string{redbee: "Redbee", floor: "the floor", nodeRED: "Node-RED", wire: "the wire"}

// figure is a measured value and its spread.
type figure struct{ Value, Low, High float64 }

// figures go by their column.
type figures map[string]figure

// finding is a line of the table.
type finding struct {
	Measure, Unit string
	Figures       figures
	Ratio, Target string
	Met           bool
	Note          string `json:",omitempty"`
}

// against is a finding whose target is at most so many times another column.
func against(measure, unit string, all figures, other string, most float64) finding {
	ratio := all[redbee].Value / all[other].Value
	return finding{Measure: measure, Unit: unit, Figures: all, Met: ratio <= most,
		Ratio: fmt.Sprintf("%.3f ×", ratio), Target: fmt.Sprintf("≤ %g × %s", most, columns[other])}
}

func ms(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// quantile interpolates between the two nearest samples.
func quantile(samples []float64, share float64) float64 {
	sorted := slices.Sorted(slices.Values(samples))
	rank, part := math.Modf(share * float64(len(sorted)-1))
	below := sorted[int(rank)]
	return below + part*(sorted[min(int(rank)+1, len(sorted)-1)]-below)
}

func exactly(value float64) figure { return figure{value, value, value} }

func medianAndRange(samples []float64) figure {
	return figure{quantile(samples, 0.5), slices.Min(samples), slices.Max(samples)}
}

func mediansAndRanges(samples map[string][]float64) figures {
	all := figures{}
	for name, own := range samples {
		all[name] = medianAndRange(own)
	}
	return all
}

func meanAndRange(samples []float64) figure {
	f := figure{0, slices.Min(samples), slices.Max(samples)}
	for _, sample := range samples {
		f.Value += sample / float64(len(samples))
	}
	return f
}

// quantileByFifths is a quantile of all samples. Its spread is the range of that quantile over the run's fifths.
func quantileByFifths(samples []float64, share float64) figure {
	var parts []float64
	for fifth := range slices.Chunk(samples, (len(samples)+4)/5) {
		parts = append(parts, quantile(fifth, share))
	}
	return figure{quantile(samples, share), slices.Min(parts), slices.Max(parts)}
}

// number has three significant digits, but for a whole number.
func number(value float64) string {
	if value >= 100 || value == math.Trunc(value) {
		return humanize.Comma(int64(math.Round(value)))
	}
	return strconv.FormatFloat(value, 'f', min(4, 2-int(math.Floor(math.Log10(value)))), 64)
}

func (f figure) text(unit string) string {
	text := strings.TrimSpace(number(f.Value) + " " + unit)
	if f.Low != f.High {
		text += " (" + number(f.Low) + "–" + number(f.High) + ")"
	}
	return text
}
