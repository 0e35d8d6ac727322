// Package doctor checks all that a gateway needs, and names the fix for what fails. It changes nothing.
package doctor

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/cli/running"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/device"
)

// Values of Finding.Status.
const (
	OK      = "ok"
	Warning = "warn"
	Failed  = "fail"
	Skipped = "skip"
)

// Values of Finding.Check.
const (
	checkSettings  = "settings"
	checkGateway   = "gateway"
	checkPort      = "port"
	checkBaud      = "baud rate"
	checkMode      = "mode"
	checkReaders   = "readers"
	checkIDs       = "ids"
	checkBroker    = "broker"
	checkRoundTrip = "round trip"
	checkData      = "data folder"
	checkClock     = "clock"
)

// Finding is the outcome of one check. The text of a failure holds its fix.
type Finding struct {
	Check  string `json:"check"`
	Status string `json:"status"`
	Text   string `json:"text"`
	Port   string `json:"port,omitempty"` // the line that it is about, if there are several
}

// Port is where the readers are.
type Port interface {
	Open(ctx context.Context, baud int) (io.ReadWriteCloser, error)
	Name() string
}

// Patient is what is examined.
type Patient struct {
	Settings config.Config
	Warnings []string // about the settings
	PortAt   func(setting string) Port
	Drivers  map[string]device.Driver // by kind
	// Synchronised and ZoneMissing describe the machine's clock.
	Synchronised, ZoneMissing bool
}

type exam struct {
	Patient
	dialog   *prompt.Dialog
	report   func(Finding)
	findings []Finding

	about string    // the port of the line under examination, if there are several
	ids   []bpan.ID // of the readers that have answered there
}

// Examine runs every check, and reports each finding as it comes. Once ctx has ended it reports no more.
func Examine(ctx context.Context, patient Patient, d *prompt.Dialog, report func(Finding)) []Finding {
	e := &exam{Patient: patient, dialog: d, report: func(f Finding) {
		if ctx.Err() == nil {
			report(f)
		}
	}}
	for _, warning := range e.Warnings {
		e.note(checkSettings, Warning, "%s", warning)
	}
	gateway, err := running.Find(ctx, e.Settings)
	switch {
	case gateway != nil:
		e.askGateway(ctx, gateway)
		return e.findings
	case err != nil:
		e.note(checkGateway, Failed, "%v", err)
		e.skip("the port is left to the gateway", checkPort, checkBaud, checkMode, checkReaders, checkIDs)
	default:
		e.checkCanStart()
		e.checkLines(ctx)
		e.checkAdded(ctx)
	}
	e.checkBroker(ctx, err != nil)
	e.checkData()
	e.checkClock()
	return e.findings
}

func (e *exam) note(check, status, format string, args ...any) {
	finding := Finding{Check: check, Status: status, Text: fmt.Sprintf(format, args...), Port: e.about}
	e.findings = append(e.findings, finding)
	e.report(finding)
}

func (e *exam) skip(why string, checks ...string) {
	for _, check := range checks {
		e.note(check, Skipped, "%s", why)
	}
}

func (e *exam) said(text string) bool {
	return slices.ContainsFunc(e.findings, func(f Finding) bool { return f.Text == text })
}
