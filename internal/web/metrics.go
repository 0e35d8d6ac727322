package web

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apidoc"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

// Metrics is the gateway's figures at one moment. The maps must not change afterwards.
type Metrics struct {
	Buses        []bpan.Stats // in the order of the lines
	BrokerUp     bool
	Events       map[string]uint64         // by type
	Swipes       map[string]uint64         // by reason
	Commands     map[string]uint64         // by outcome: "ok" or an error code
	ReaderSwipes map[int]map[string]uint64 // by reader and verdict

	Backlog, Dropped uint64
	DroppedLines     uint64 // of the log
	DroppedCapture   uint64 // lines
	People, Tags     int

	Alarms, ActiveAlarms, SilentDoors int

	// These are nil where the feature is off, and zero if it has not happened.
	BackedUp, MembersFetched, MembersCurrent *time.Time
}

func (s *Server) metricsHandler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collector{s.config.Metrics, s.config.Board},
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	// A compressor costs more memory than these few kilobytes are worth.
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true})
}

// collector reads the figures when it is scraped, and at no other time.
type collector struct {
	metrics func() Metrics
	board   *status.Board
}

// Describe names nothing: to do so it would have to collect before the gateway has started.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	to, m, bridge := samples(out), c.metrics(), c.board.Bridge()

	to.gauge("build_info", "Always 1, with the version as a label.", 1, prometheus.Labels{"version": bridge.Version})
	to.gauge("broker_up", "Whether the MQTT broker is connected.", oneIf(m.BrokerUp), nil)
	to.gauge("problems", "Problems in the gateway's state.", float64(len(bridge.Problems)), nil)
	to.problems(bridge.ProblemDetails)
	to.gauge("alarms_undismissed", "Alarms that no one has dismissed.", float64(m.Alarms), nil)
	to.gauge("alarms_active", "Alarms whose cause still holds, dismissed or not.", float64(m.ActiveAlarms), nil)
	to.gauge("silent_doors", "Doors and machines whose reader has stopped answering.", float64(m.SilentDoors), nil)
	to.gauge("backlog_events", "Events that the broker has yet to acknowledge.", float64(m.Backlog), nil)
	to.gauge("people", "People in the directory.", float64(m.People), nil)
	to.gauge("tags", "Tags in the directory.", float64(m.Tags), nil)
	to.timestamp("backup_last_success", "When the daily backup was last made, or found to be up to date.", m.BackedUp)
	to.timestamp("members_last_fetch", "When the last fetch of the member list ended, well or not.", m.MembersFetched)
	to.timestamp("members_last_current", "When the directory last matched the member list.", m.MembersCurrent)

	to.counter("dropped_events_total", "Events lost because a limit was reached.", m.Dropped, nil)
	to.counter("dropped_log_lines_total", "Log lines that the log's output did not take.", m.DroppedLines, nil)
	to.counter("dropped_capture_lines_total", "Lines of the capture that its disk did not take.", m.DroppedCapture, nil)
	to.lines(bridge, m.Buses)
	to.counters("events_total", "Events by type.", "type", m.Events, apidoc.Values[api.Event]("Type"))
	to.counters("swipes_total", "Swipes by the reason of their verdict.", "reason", m.Swipes, apidoc.Values[api.Event]("Reason"))
	to.counters("commands_total", "Commands by outcome.", "outcome", m.Commands, slices.Concat([]string{"ok"}, apidoc.Values[api.Response]("Error")))

	for _, reader := range c.board.Readers() {
		to.reader(reader, m.ReaderSwipes[reader.DID])
	}
}

type samples chan<- prometheus.Metric

func (s samples) gauge(name, help string, value float64, labels prometheus.Labels) {
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc("redbee_"+name, help, nil, labels), prometheus.GaugeValue, value)
}

func (s samples) counter(name, help string, value uint64, labels prometheus.Labels) {
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc("redbee_"+name, help, nil, labels), prometheus.CounterValue, float64(value))
}

// fromZero has every key that is known, since Prometheus can't see the step from no sample to 1.
func fromZero(counts map[string]uint64, known []string) map[string]uint64 {
	all := map[string]uint64{}
	for _, key := range known {
		all[key] = 0
	}
	maps.Copy(all, counts)
	return all
}

func (s samples) problems(problems []api.Problem) {
	counts := map[string]uint64{}
	for _, problem := range problems {
		counts[problem.Code]++
	}
	for code, count := range fromZero(counts, apidoc.Values[api.Problem]("Code")) {
		s.gauge("problems_by_code", "Problems in the gateway's state, by their code.", float64(count), prometheus.Labels{"code": code})
	}
}

func (s samples) timestamp(name, help string, at *time.Time) {
	if at != nil {
		s.gauge(name+"_timestamp_seconds", help+" 0 if that is not known.", float64(max(at.Unix(), 0)), nil)
	}
}

func (s samples) counters(name, help, label string, counts map[string]uint64, known []string) {
	for key, value := range fromZero(counts, known) {
		s.counter(name, help, value, prometheus.Labels{label: key})
	}
}

// lines gives the totals, and each line's own figures if there are several.
func (s samples) lines(bridge api.BridgeState, buses []bpan.Stats) {
	var total bpan.Stats
	for _, bus := range buses {
		total.Packets += bus.Packets
		total.Noise += bus.Noise
		total.Sent += bus.Sent
		total.Timeouts += bus.Timeouts
	}
	down := slices.ContainsFunc(bridge.Lines, func(line api.LineState) bool { return line.Link != "up" })
	if len(bridge.Lines) > 0 { // a site without a line has nothing to alert on
		s.gauge("serial_up", "Whether every serial link is up.", oneIf(!down), nil)
	}
	s.bus("bus_", total, nil)
	if len(buses) < 2 {
		return
	}
	for i, line := range bridge.Lines {
		port := prometheus.Labels{"port": strings.ToValidUTF8(line.Port, "?")}
		s.gauge("line_up", "Whether the line's serial link is up.", oneIf(line.Link == "up"), port)
		s.gauge("line_readers", "Readers that belong to the line.", float64(len(line.Readers)), port)
		s.bus("line_", buses[i], port)
	}
}

func (s samples) bus(prefix string, stats bpan.Stats, labels prometheus.Labels) {
	s.counter(prefix+"packets_total", "Packets read from the serial line.", stats.Packets, labels)
	s.counter(prefix+"noise_total", "Stretches of bytes that were no packet.", stats.Noise, labels)
	s.counter(prefix+"sent_total", "Commands written to the serial line, resends included.", stats.Sent, labels)
	s.counter(prefix+"timeouts_total", "Replies that were waited for in vain.", stats.Timeouts, labels)
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
