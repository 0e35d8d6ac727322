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
	if err := e.askAboutLines(ctx, g); err != nil {
		e.note(checkGateway, Failed, "%v", err)
	}
	e.askAboutAdded(ctx, g)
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
	if !e.adopt(checkClock, problemsOf(g, "", api.ProblemClockWrong, api.ProblemClockUnsynced)) {
		e.note(checkClock, OK, "%s, and the gateway has no problem with it", now())
	}
	// An alarm tells of what happened, and not of a fault in the set-up.
	for _, problem := range problemsOf(g, "", api.ProblemAlarm, api.ProblemMoreAlarms) {
		e.note(checkGateway, Warning, "%s", problem.Text)
	}
	e.adopt(checkGateway, g.State.ProblemDetails)
	if g.State.ProblemDetails == nil { // it was started before an upgrade, and has only the sentences
		for _, text := range g.State.Problems {
			e.note(checkGateway, Failed, "%s", text)
		}
	}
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

// problemsOf returns the gateway's problems with some codes: those of one line, if a port is given.
func problemsOf(g *running.Gateway, port string, codes ...string) []api.Problem {
	return slices.DeleteFunc(slices.Clone(g.State.ProblemDetails), func(p api.Problem) bool {
		return !slices.Contains(codes, p.Code) || (port != "" && p.Port != port)
	})
}

// adopt makes failures of the problems that have not been told yet, and reports whether there were any.
func (e *exam) adopt(check string, problems []api.Problem) (found bool) {
	for _, problem := range problems {
		if !e.said(problem.Text) {
			e.note(check, Failed, "%s", problem.Text)
			found = true
		}
	}
	return found
}

func (e *exam) askAboutLines(ctx context.Context, g *running.Gateway) (err error) {
	var readers []api.ReaderState
	if slices.ContainsFunc(g.Lines(), func(line api.LineState) bool { return line.Link == "up" }) {
		if readers, err = e.scan(ctx, g); err != nil {
			return err
		}
		readers = slices.DeleteFunc(readers, isAdded)
	}
	lines := g.Lines()
	if len(lines) == 0 {
		e.skip(noLine, checkPort)
	}
	if len(lines) == 1 {
		e.askAboutLine(g, lines[0], readers)
		return nil
	}
	for _, line := range lines {
		e.about = line.Port
		e.askAboutLine(g, line, slices.DeleteFunc(slices.Clone(readers), func(r api.ReaderState) bool { return r.Port != line.Port }))
	}
	e.about = ""
	return nil
}

// portProblem returns why a line is down.
func portProblem(g *running.Gateway, line api.LineState) string {
	if problems := problemsOf(g, line.Port, api.ProblemPort); len(problems) > 0 {
		return problems[0].Text
	}
	return "the gateway has not opened it yet: try again in a moment"
}

func (e *exam) askAboutLine(g *running.Gateway, line api.LineState, readers []api.ReaderState) {
	if line.Link != "up" {
		e.note(checkPort, Failed, "%s", portProblem(g, line))
		e.skip("needs the port", checkBaud, checkMode, checkReaders, checkIDs)
		return
	}
	e.note(checkPort, OK, "the gateway has %s open", line.Port)
	unreadable := e.adopt(checkReaders, problemsOf(g, line.Port, api.ProblemUnreadable))
	idProblems := problemsOf(g, line.Port, api.ProblemStranger)
	if len(idProblems) > 0 || slices.ContainsFunc(readers, func(r api.ReaderState) bool { return r.Online }) {
		e.note(checkBaud, OK, "%d", line.Baud)
		e.note(checkMode, OK, "%s", probe.ModeName(bpan.Mode(line.Mode)))
	} else {
		g.State.ProblemDetails = slices.DeleteFunc(g.State.ProblemDetails, func(p api.Problem) bool {
			return p.Code == api.ProblemNoReaders && p.Port == line.Port
		})
		if !unreadable {
			e.note(checkReaders, Failed, "no reader answers at %d baud: %s", line.Baud, noReaderFix)
		}
		e.skip("stop the gateway and run this again, to have every rate and mode tried", checkBaud, checkMode)
	}
	for _, r := range readers {
		name := readerName(r.DID, r.Settings.Name)
		for _, problem := range problemsOf(g, "", api.ProblemDuplicateID) {
			if problem.DID == r.DID {
				idProblems = append(idProblems, problem)
			}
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
	if !e.adopt(checkIDs, idProblems) {
		e.note(checkIDs, OK, "no id answers twice")
	}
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
			if !r.Online || isAdded(r) || g.Call(ctx, "readers/command", api.Command{DID: r.DID, Cmd: "fw"}, nil) != nil {
				break // its state tells
			}
		}
	}
	if err := g.Call(ctx, "status", nil, &g.State); err != nil {
		return nil, err
	}
	return client.All[api.ReaderState](ctx, g.Client, "readers/list", api.Search{})
}
