package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/config"
)

const (
	// Percent of commands. With four sends each, one in 250 fails for good at the higher of the two.
	notableLoss, harmfulLoss = 10, 25

	noReaderFix = "check its power (" + probe.PowerAdvice + "), and that its other jumper selects USB or XBee as you use it. " +
		"By radio, every XBee needs the same network id, channel and key, and the gateway's must be set up for the gateway: see 'redbee setup xbee'"
	radioFix = "move the reader or its antenna, check its power, or try another channel with 'redbee setup xbee'"
)

// probesEach keeps the test of a large network short.
func probesEach(readers int) int { return min(20, max(4, 400/readers)) }

// checkLine opens a port. It sends pings, did and fw, which change nothing.
func (e *exam) checkLine(ctx context.Context, set config.Line) {
	port := e.PortAt(set.Port)
	line, err := probe.Find(ctx, port.Open, probe.SetRateFirst(set.Port, set.Baud), e.dialog)
	unreadable := errors.As(err, new(probe.UnreadableError))
	if err != nil && !unreadable && !errors.Is(err, probe.ErrNobody) {
		e.note(checkPort, Failed, "%v", err)
		e.skip("needs the port", checkBaud, checkMode, checkReaders, checkIDs)
		return
	}
	e.note(checkPort, OK, "%s opens, and this user may use it", port.Name())
	if unreadable {
		e.note(checkReaders, Failed, "%v", err)
		e.skip("needs a reader", checkBaud, checkMode, checkIDs)
		return
	}
	if err != nil {
		where := " at any baud rate"
		if probe.FixedRate(set.Port) {
			where = " at the serial server's baud rate"
		}
		e.note(checkReaders, Failed, "%v%s: %s", err, where, noReaderFix)
		e.skip("needs a reader", checkBaud, checkMode, checkIDs)
		return
	}
	defer line.Close()
	switch baud := line.Link.Baud; {
	case probe.FixedRate(set.Port):
		e.note(checkBaud, OK, "the serial server's rate fits")
	case baud != set.Baud && (e.about != "" || set.Baud != e.Settings.SerialBaud):
		e.note(checkBaud, Failed, "the answers come at %d baud, not %d: write @%[1]d after the port in REDBEE_SERIAL_PORT", baud, set.Baud)
	case baud != set.Baud:
		e.note(checkBaud, Failed, "the answers come at %d baud, not %d: set REDBEE_SERIAL_BAUD=%[1]d", baud, set.Baud)
	default:
		e.note(checkBaud, OK, "%d", baud)
	}
	if err := e.checkDevices(ctx, line); err != nil {
		e.note(checkPort, Failed, "%v", err)
	}
}

func (e *exam) checkDevices(ctx context.Context, line *probe.Line) error {
	if err := e.census(ctx, line, "Waiting for every reader to answer"); err != nil {
		return err
	}
	e.checkMode(line)
	measured := map[bpan.ID]bool{}
	lossy, err := e.measureAll(ctx, line, measured)
	if err == nil && lossy && line.Link.Mode == bpan.ModeBPAN {
		line.Ping()
		if err = e.census(ctx, line, "Asking again, since answers get lost"); err == nil {
			_, err = e.measureAll(ctx, line, measured)
		}
	}
	if err != nil {
		return err
	}
	if line.Unreadable {
		e.note(checkReaders, Failed, "bytes arrive that can't be read: %s", probe.UnreadableAdvice)
	}
	for _, device := range line.Devices {
		if !device.Foreign() {
			e.ids = append(e.ids, device.ID)
		}
	}
	if len(e.ids) == 0 {
		e.note(checkReaders, Failed, "only other kinds of device answer, and no reader: %s", noReaderFix)
	}
	twins := slices.DeleteFunc(slices.Clone(line.Devices), func(d probe.Device) bool { return !d.Duplicate })
	if len(twins) == 0 {
		e.note(checkIDs, OK, "no id answers twice")
	} else {
		e.note(checkIDs, Failed, "more than one reader has the id %s: connect one of them by USB, and give it another with 'redbee setup'", probe.IDs(twins))
	}
	return nil
}

func (e *exam) census(ctx context.Context, line *probe.Line, text string) error {
	defer e.dialog.Busy(text, probe.RoundTime)()
	return line.Census(ctx)
}

func (e *exam) checkMode(line *probe.Line) {
	mode, set := line.Link.Mode, bpan.Mode(e.Settings.Mode)
	direct := slices.IndexFunc(line.Devices, func(d probe.Device) bool { return d.Direct })
	if direct >= 0 {
		mode = bpan.ModeDirect
	}
	switch {
	case direct >= 0 && (len(line.Devices) > 1 || line.Devices[direct].Duplicate):
		e.note(checkMode, Failed, "reader %d is in direct mode, but not alone: connect it by USB, and run 'redbee setup'", line.Devices[direct].ID)
	case set != bpan.ModeAuto && set != mode:
		e.note(checkMode, Failed, "the answers come in %s mode, but REDBEE_MODE is %s: set it to auto", probe.ModeName(mode), set)
	default:
		e.note(checkMode, OK, "%s", probe.ModeName(mode))
	}
}

// measureAll measures the readers that are not yet in measured, and reports whether anything was lost.
func (e *exam) measureAll(ctx context.Context, line *probe.Line, measured map[bpan.ID]bool) (lossy bool, err error) {
	for _, device := range slices.Clone(line.Devices) {
		if measured[device.ID] || device.Foreign() || device.Direct && len(line.Devices) > 1 {
			continue
		}
		measured[device.ID] = true
		done := e.dialog.Busy(fmt.Sprintf("Testing the link to reader %d", device.ID), 0)
		sent, lost, err := measure(ctx, line, device.ID)
		done()
		if err != nil {
			return lossy, err
		}
		if line.Unreadable && lost > 0 {
			continue // its answers may have come, so this is no measure of the radio
		}
		lossy = lossy || lost > 0
		e.judgeLoss(fmt.Sprintf("reader %d", device.ID), 100*lost/sent, fmt.Sprintf("%d commands", sent))
	}
	return lossy, nil
}

func measure(ctx context.Context, line *probe.Line, id bpan.ID) (sent, lost int, err error) {
	for probes := probesEach(len(line.Devices)); sent < probes; {
		outcome := line.Do(ctx, id, bpan.Command{Op: bpan.OpFirmware})
		sent, lost = sent+outcome.Misses, lost+outcome.Misses
		if outcome.Err == nil {
			sent++
		} else if !errors.Is(outcome.Err, bpan.ErrTimeout) {
			return 0, 0, outcome.Err
		}
	}
	return sent, lost, nil
}

func (e *exam) judgeLoss(reader string, percent int, of string) {
	text := fmt.Sprintf("%s lost %d%% of %s", reader, percent, of)
	switch {
	case percent >= harmfulLoss:
		e.note(checkReaders, Failed, "%s, so it loses swipes too: %s", text, radioFix)
	case percent >= notableLoss:
		e.note(checkReaders, Warning, "%s: %s", text, radioFix)
	default:
		e.note(checkReaders, OK, "%s", text)
	}
}
