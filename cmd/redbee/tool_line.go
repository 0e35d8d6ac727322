package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/serial"
)

const portVariable = "REDBEE_SERIAL_PORT"

// takePort puts --port in the setting's place, so that it is checked like it. A line of the setting keeps its own rate.
func (t *tool) takePort(port string) error {
	set := config.Config{SerialPort: os.Getenv(portVariable)}.Lines()
	t.severalLines = len(set) > 1
	for _, line := range set {
		if line.Baud != 0 && serial.Same(line.Port, port) {
			port += "@" + strconv.Itoa(line.Baud)
			break
		}
	}
	return os.Setenv(portVariable, port)
}

// chooseLine leaves the settings with one plain port and its rate. Of several, it asks which.
func (t *tool) chooseLine() error {
	lines, chosen := t.settings.Lines(), 0
	if len(lines) == 0 {
		return usageError{errors.New(portVariable + " is none, so name a port with --port")}
	}
	if len(lines) > 1 {
		var err error
		if chosen, err = t.askLine(lines); err != nil {
			return err
		}
		t.severalLines = true
	}
	t.settings.SerialPort, t.settings.SerialBaud = lines[chosen].Port, lines[chosen].Baud
	return nil
}

func (t *tool) askLine(lines []config.Line) (int, error) {
	var ports []string
	for _, line := range lines {
		ports = append(ports, line.Port)
	}
	if !t.CanAsk {
		return 0, usageError{errors.New("there are several serial lines, so name one with --port: " + strings.Join(ports, ", "))}
	}
	for i, port := range ports {
		fmt.Fprintf(t.Err, "%2d  %s\n", i+1, port)
	}
	for {
		answer, err := t.Ask(t.ctx, fmt.Sprintf("Which line, 1 to %d?", len(ports)))
		if err != nil {
			return 0, err
		}
		if n, _ := strconv.Atoi(answer); n >= 1 && n <= len(ports) {
			return n - 1, nil
		}
	}
}

// firstPort returns the first line's port, if there is a line.
func (t *tool) firstPort() string {
	if lines := t.settings.Lines(); len(lines) > 0 {
		return lines[0].Port
	}
	return ""
}
