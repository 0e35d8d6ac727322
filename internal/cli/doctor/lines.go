package doctor

import (
	"context"
	"io"
	"sync"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/serial"
)

const noLine = "REDBEE_SERIAL_PORT is none, so no RedBee is looked for"

func (e *exam) checkLines(ctx context.Context) {
	lines := e.Settings.Lines()
	if len(lines) == 0 {
		e.skip(noLine, checkPort)
		return
	}
	if len(lines) == 1 {
		e.checkLine(ctx, lines[0])
		return
	}
	firstOn := map[bpan.ID]string{}
	for _, line := range e.examineApart(ctx, lines) {
		e.about = line.about
		var shared []bpan.ID
		for _, id := range line.ids {
			if firstOn[id] == "" {
				firstOn[id] = line.about
			} else {
				shared = append(shared, id)
			}
		}
		for _, f := range line.findings {
			if len(shared) == 0 || f.Check != checkIDs || f.Status != OK {
				e.note(f.Check, f.Status, "%s", f.Text)
			}
		}
		for _, id := range shared {
			e.note(checkIDs, Failed, "a reader on %s has the id %d too: give the newer one another with 'redbee setup --port PORT'", firstOn[id], id)
		}
	}
	e.about = ""
}

// examineApart checks all lines at the same time, since each check is mostly waiting. It reports nothing.
func (e *exam) examineApart(ctx context.Context, lines []config.Line) (exams []*exam) {
	defer e.dialog.Busy("Looking for readers on every line", probe.RoundTime)()
	var running sync.WaitGroup
	var earlier []string
	for _, set := range lines {
		own := &exam{Patient: e.Patient, dialog: &prompt.Dialog{Out: io.Discard, Err: io.Discard}, report: func(Finding) {}, about: set.Port}
		if err := serial.CheckDistinct(set.Port, earlier); err != nil {
			own.note(checkPort, Failed, "%v", err)
		} else {
			running.Go(func() { own.checkLine(ctx, set) })
		}
		exams, earlier = append(exams, own), append(earlier, set.Port)
	}
	running.Wait()
	return exams
}
