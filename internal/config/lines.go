package config

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

const (
	maxLines = 16
	// noLines is the SERIAL_PORT of a site with no RedBee.
	noLines = "none"
)

// Line is one of the serial lines that SERIAL_PORT names.
type Line struct {
	Port string // "auto", a device, or tcp://host:port
	Baud int
}

// Lines returns the serial lines, in their order.
func (c Config) Lines() []Line {
	if strings.EqualFold(c.SerialPort, noLines) {
		return nil
	}
	lines, err := splitLines(c.SerialPort)
	if err != nil { // a program has set it, not a user
		lines = []Line{{Port: c.SerialPort}}
	}
	for i := range lines {
		if lines[i].Baud == 0 {
			lines[i].Baud = c.SerialBaud
		}
	}
	return lines
}

// parseLines checks SERIAL_PORT, and returns it in one spelling.
func parseLines(text string) (string, error) {
	if strings.EqualFold(text, noLines) {
		return noLines, nil
	}
	lines, err := splitLines(text)
	var spelled []string
	for _, line := range lines {
		if line.Baud != 0 {
			line.Port += "@" + strconv.Itoa(line.Baud)
		}
		spelled = append(spelled, line.Port)
	}
	return strings.Join(spelled, ","), err
}

// splitLines leaves Baud at 0 where none is given. A device's name may itself hold a comma or an @.
func splitLines(text string) (lines []Line, err error) {
	items := strings.Split(text, ",")
	if _, err := os.Stat(text); err == nil {
		items = []string{text}
	}
	for _, item := range items {
		if item = strings.TrimSpace(item); item == "" {
			continue
		}
		line, err := ParseLine(item)
		switch {
		case err != nil:
			return nil, err
		case strings.EqualFold(item, noLines):
			return nil, fmt.Errorf("%s stands alone", noLines)
		case slices.ContainsFunc(lines, func(other Line) bool { return other.Port == line.Port }):
			return nil, fmt.Errorf("name %s only once", line.Port)
		}
		lines = append(lines, line)
	}
	switch {
	case len(lines) == 0 || len(lines) > maxLines:
		return nil, fmt.Errorf("name 1 to %d ports, with commas between", maxLines)
	case len(lines) > 1 && slices.ContainsFunc(lines, func(l Line) bool { return l.Port == "auto" }):
		return nil, fmt.Errorf("auto is for a single port: name each of the %d, best by its path in /dev/serial/by-id", len(lines))
	}
	return lines, nil
}

// ParseLine reads one port, and leaves Baud at 0 if no rate follows it.
func ParseLine(item string) (line Line, err error) {
	at := strings.LastIndex(item, "@")
	rate := strings.TrimSpace(item[at+1:])
	if _, missing := os.Stat(item); missing != nil && at >= 0 && strings.Trim(rate, "0123456789") == "" {
		if line.Baud, err = parseBaud(rate); err != nil {
			return line, fmt.Errorf("after the @, %w", err)
		}
		item = strings.TrimSpace(item[:at])
	}
	line.Port, err = parseSerialPort(item)
	return line, err
}
