//go:build linux

package main

import (
	"bytes"
	"fmt"
	"math"
	"slices"
)

const (
	panelWidth, panelHeight = 440, 340
	plotLeft, plotRight     = 62, 420
	plotTop, plotBottom     = 72, 290
	// Along the axis, each tenfold rarer sample takes the same width, up to the slowest 1 in 500.
	rarest     = 500
	curveSteps = 100
)

var plotted = []struct{ name, stroke string }{
	{floor, `stroke="#6b7280" stroke-dasharray="5 4"`}, {nodeRED, `stroke="#c2410c"`}, {redbee, `stroke="#1d4ed8"`},
}

// curveShares are the quantiles that lie evenly along the axis.
func curveShares() (shares []float64) {
	for step := range curveSteps + 1 {
		shares = append(shares, 1-math.Pow(rarest, -float64(step)/curveSteps))
	}
	return shares
}

// plot draws the latency rows as SVG, or returns nil if there are none.
func (r *results) plot() []byte {
	var panels bytes.Buffer
	width := 0
	for _, panel := range []struct{ row, title string }{
		{"swipe", "Last serial byte to subscriber"}, {"cmd", "Command published to first serial byte"},
	} {
		if curves := r.Rows[panel.row].Curves; curves != nil {
			fmt.Fprintf(&panels, "<g transform=\"translate(%d)\">\n", width)
			drawPanel(&panels, panel.title, curves)
			panels.WriteString("</g>\n")
			width += panelWidth
		}
	}
	if width == 0 {
		return nil
	}
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" `+
		`font-family="sans-serif" font-size="12" fill="#1f2937">
<rect width="100%%" height="100%%" fill="#fff"/>
%[3]s</svg>
`, width, panelHeight, &panels)
}

func drawPanel(svg *bytes.Buffer, title string, curves map[string][]float64) {
	text := func(x, y float64, anchor, words string) {
		fmt.Fprintf(svg, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>\n", x, y, anchor, words)
	}
	grid := func(x1, y1, x2, y2 float64) {
		fmt.Fprintf(svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"#e5e7eb\"/>\n", x1, y1, x2, y2)
	}
	ticks := timeTicks(slices.Concat(curves[floor], curves[nodeRED], curves[redbee]))
	y := func(ms float64) float64 {
		return plotBottom - (plotBottom-plotTop)*math.Log(ms/ticks[0])/math.Log(ticks[len(ticks)-1]/ticks[0])
	}
	fmt.Fprintf(svg, "<text x=\"%d\" y=\"28\" font-size=\"14\" font-weight=\"bold\">%s</text>\n", plotLeft, title)
	for _, tick := range ticks {
		grid(plotLeft, y(tick), plotRight, y(tick))
		text(plotLeft-6, y(tick)+4, "end", fmt.Sprintf("%.4g ms", tick))
	}
	for _, percent := range []float64{0, 50, 75, 90, 95, 99, 99.8} {
		x := plotLeft + (plotRight-plotLeft)*math.Log(100/(100-percent))/math.Log(rarest)
		grid(x, plotTop, x, plotBottom)
		text(x, plotBottom+18, "middle", fmt.Sprint(percent))
	}
	text((plotLeft+plotRight)/2, plotBottom+38, "middle", "percentile")
	for i, peer := range plotted {
		fmt.Fprintf(svg, `<polyline fill="none" stroke-width="2" stroke-linejoin="round" %s points="`, peer.stroke)
		for step, ms := range curves[peer.name] {
			fmt.Fprintf(svg, "%.1f,%.1f ", plotLeft+float64((plotRight-plotLeft)*step)/curveSteps, y(ms))
		}
		key := plotLeft + 105*(len(plotted)-1-i)
		fmt.Fprintf(svg, "\"/>\n<path d=\"M%d 48h23\" stroke-width=\"2\" %s/>\n", key, peer.stroke)
		text(float64(key+29), 52, "start", columns[peer.name])
	}
}

// timeTicks returns the steps of 1, 2, 5, 10 that enclose the values.
func timeTicks(values []float64) (ticks []float64) {
	least, most := slices.Min(values), slices.Max(values)
	for decade := math.Pow(10, math.Floor(math.Log10(least))); ; decade *= 10 {
		for _, step := range []float64{1, 2, 5} {
			if decade*step <= least {
				ticks = nil
			}
			if ticks = append(ticks, decade*step); decade*step > most {
				return ticks
			}
		}
	}
}
