package app

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/serial"
	"github.com/redbee-rfid/redbee/internal/serial/capture"
)

// Port is where readers are.
type Port interface {
	Open(ctx context.Context, baud int) (io.ReadWriteCloser, error)
	Name() string
}

// openLines makes a bus for each serial line, and shows the lines as down. stand, if set, stands in
// for the first line's port.
func (a *App) openLines(stand Port) (lines []gateway.SerialLine, err error) {
	var earlier []string
	for i, set := range a.config.Lines() {
		var port Port = serial.New(set.Port)
		if i == 0 && stand != nil {
			port = stand
		}
		open, err := a.opener(port, capturePath(a.config.CaptureFile, i))
		if err != nil {
			return nil, err
		}
		if set.Port == "auto" {
			open = a.addedPorts.yielding(port, open, a.isAddedPort)
		}
		bus := bpan.New(unlessRepeated(open, set.Port, earlier), bpan.Config{Baud: set.Baud, Mode: bpan.Mode(a.config.Mode)})
		earlier = append(earlier, set.Port)
		lines = append(lines, gateway.SerialLine{Setting: set.Port, Name: port.Name, Baud: set.Baud, Bus: bus})
		a.Board.SetLine(i, api.LineState{Port: port.Name(), Link: "down", Mode: a.config.Mode, Baud: set.Baud})
	}
	return lines, nil
}

// unlessRepeated leaves a device with two names to the first. It looks at each opening, since links come and go with their adapters.
func unlessRepeated(open bpan.Opener, setting string, earlier []string) bpan.Opener {
	return func(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
		if err := serial.CheckDistinct(setting, earlier); err != nil {
			return nil, err
		}
		return open(ctx, baud)
	}
}

func (a *App) linesUp() bool {
	return !slices.ContainsFunc(a.Board.Bridge().Lines, func(line api.LineState) bool { return line.Link != "up" })
}

func (a *App) busStats() (stats []bpan.Stats) {
	for _, line := range a.gateway.Lines {
		stats = append(stats, line.Bus.Stats())
	}
	return stats
}

// capturePath gives each line after the first a file of its own: capture.txt, capture-2.txt, and so on.
func capturePath(first string, line int) string {
	if first == "" || line == 0 {
		return first
	}
	ending := filepath.Ext(first)
	return strings.TrimSuffix(first, ending) + "-" + strconv.Itoa(line+1) + ending
}

// opener records the traffic, if a capture is asked for.
func (a *App) opener(port Port, path string) (bpan.Opener, error) {
	if path == "" {
		return port.Open, nil
	}
	recorder, err := capture.Create(path)
	if err != nil {
		return nil, fmt.Errorf("REDBEE_CAPTURE_FILE: %w", err)
	}
	a.closers = append(a.closers, recorder)
	a.droppedCapture = append(a.droppedCapture, recorder.Dropped)
	a.log.Warn().Str("file", recorder.Path()).Msg("recording the serial traffic, tag numbers included")
	return func(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
		opened, err := port.Open(ctx, baud)
		if err != nil {
			return nil, err
		}
		return recorder.Wrap(opened, baud), nil
	}, nil
}
