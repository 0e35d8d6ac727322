package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/running"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

// askGateway has a running gateway do all that needs the port.
func (e *exam) askGateway(ctx context.Context, g *running.Gateway) {
	e.note(checkGateway, OK, "version %s is running, so it is asked about the port", g.State.Version)
	if err := e.askAboutLine(ctx, g); err != nil {
		e.note(checkGateway, Failed, "%v", err)
	}
	var its api.List[config.Setting]
	if err := g.Call(ctx, "settings", api.Page{Limit: 1000}, &its); err != nil {
		e.note(checkGateway, Failed, "%v", err)
	}
	if !e.differs(its.Items, []string{"MQTT_URL", "MQTT_LISTEN", "MQTT_USERNAME", "MQTT_PASSWORD", "BASE_TOPIC"}, checkBroker, checkRoundTrip) {
		e.checkBroker(ctx, true)
	}
	if !e.differs(its.Items, []string{"DATA_DIR"}, checkData) {
		e.checkData()
	}
	if !e.adopt(g, checkClock, "The clock is wrong", "Nothing synchronises the clock") {
		e.note(checkClock, OK, "%s, and the gateway trusts it", now())
	}
	e.adopt(g, checkGateway, "")
}

// differs skips checks that would be of another broker or folder than the gateway's.
func (e *exam) differs(its []config.Setting, names []string, checks ...string) bool {
	for _, ours := range e.Settings.Shown() {
		if slices.Contains(names, strings.TrimPrefix(ours.Name, "REDBEE_")) &&
			slices.ContainsFunc(its, func(s config.Setting) bool { return s.Name == ours.Name && s.Value != ours.Value }) {
			e.skip(fmt.Sprintf("the gateway has another %s: run this with its settings", ours.Name), checks...)
			return true
		}
	}
	return false
}

// adopt makes failures of the gateway's problems that start in one of these ways, and reports whether there were any.
func (e *exam) adopt(g *running.Gateway, check string, starts ...string) (found bool) {
	for _, problem := range g.State.Problems {
		if !e.said(problem) && slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(problem, start) }) {
			e.note(check, Failed, "%s", problem)
			found = true
		}
	}
	return found
}

func (e *exam) askAboutLine(ctx context.Context, g *running.Gateway) error {
	if g.State.Link != "up" {
		// The port's problem is listed first.
		e.note(checkPort, Failed, "%s", append(g.State.Problems, "the gateway has not opened it yet: try again in a moment")[0])
		e.skip("needs the port", checkBaud, checkMode, checkReaders, checkIDs)
		return nil
	}
	e.note(checkPort, OK, "the gateway has %s open", g.State.Port)
	readers, err := e.scan(ctx, g)
	if err != nil {
		return err
	}
	unreadable := e.adopt(g, checkReaders, "Bytes arrive that can't be read")
	if slices.ContainsFunc(readers, func(r api.ReaderState) bool { return r.Online }) {
		e.note(checkBaud, OK, "%d", g.State.Baud)
		e.note(checkMode, OK, "%s", probe.ModeName(bpan.Mode(g.State.Mode)))
	} else {
		g.State.Problems = slices.DeleteFunc(g.State.Problems, func(p string) bool { return strings.HasPrefix(p, "No reader has answered") })
		if !unreadable {
			e.note(checkReaders, Failed, "no reader answers at %d baud: %s", g.State.Baud, noReaderFix)
		}
		e.skip("stop the gateway and run this again, to have every rate and mode tried", checkBaud, checkMode)
	}
	for _, r := range readers {
		name := fmt.Sprintf("reader %d", r.DID)
		if r.Settings.Name != "" {
			name += " (" + r.Settings.Name + ")"
		}
		switch {
		case !r.Online:
			e.note(checkReaders, Failed, "%s is offline: check its power and radio or, if it is gone for good, run 'redbee readers forget %d'", name, r.DID)
		case r.LinkQuality == nil:
			e.note(checkReaders, OK, "%s is online", name)
		default:
			e.judgeLoss(name, 100-*r.LinkQuality, "its recent commands")
		}
	}
	if !e.adopt(g, checkIDs, "Two readers have the id") {
		e.note(checkIDs, OK, "no id answers twice")
	}
	return nil
}

// scan has the gateway look for readers and try each link, and brings its state up to date.
func (e *exam) scan(ctx context.Context, g *running.Gateway) ([]api.ReaderState, error) {
	done := e.dialog.Busy("Waiting for every reader to answer", probe.RoundTime)
	readers, err := client.All[api.ReaderState](ctx, g.Client, "scan", api.Search{})
	done()
	if err != nil {
		return nil, err
	}
	defer e.dialog.Busy("Testing the links", 0)()
	for _, r := range readers {
		for range probesEach(len(readers)) {
			if !r.Online || g.Call(ctx, "readers/command", api.Command{DID: r.DID, Cmd: "fw"}, nil) != nil {
				break // its state tells
			}
		}
	}
	if err := g.Call(ctx, "status", nil, &g.State); err != nil {
		return nil, err
	}
	return client.All[api.ReaderState](ctx, g.Client, "readers/list", api.Search{})
}
