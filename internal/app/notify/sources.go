package notify

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

// problem is something that begins and ends.
type problem struct {
	key        string // the same while it lasts, though its text may change
	text       string
	silentDoor string // the door's name, in place of a text
	covered    bool   // another problem stands for it, so it is no news, and not over either
	alarm      bool   // its alarm tells of its beginning
}

var (
	// namedPeople ends the one problem that names people. A person with no name goes by their key, which may be a tag's number.
	namedPeople = regexp.MustCompile(`(?s)^(Priority tags .*? while the gateway runs) \(\d+\): .*`)
	// tagLike is a tag's spellings, for a problem that quotes a file or another program.
	tagLike = regexp.MustCompile(`\b(\d{7,10}|[[:xdigit:]]{10}|[[:xdigit:]]{2}([:-][[:xdigit:]]{2}){4}|\d{1,3}( \d{1,3}){4})\b`)
)

// forOutsiders takes out of a problem what must not leave the gateway.
func forOutsiders(text string) string {
	return tagLike.ReplaceAllString(namedPeople.ReplaceAllString(text, "$1."), "…")
}

// problemsOf returns the gateway's problems, with one for each active alarm and each silent door.
func problemsOf(board *status.Board, conditions []alarms.Condition) (problems []problem) {
	var ofAlarms []string
	for _, c := range conditions {
		p := problem{key: "door " + c.String(), silentDoor: c.Door, covered: c.LineDown}
		if c.Kind != "" {
			p = problem{key: p.key, text: c.Summary + ".", alarm: true}
		}
		problems, ofAlarms = append(problems, p), append(ofAlarms, c.Problems...)
	}
	for part, texts := range board.ProblemsByPart() {
		for i, text := range texts {
			if part == status.Alarms || part == status.Notify || slices.Contains(ofAlarms, text) {
				continue
			}
			p := problem{key: fmt.Sprint(part, i), text: forOutsiders(text)}
			switch part {
			case status.Port:
				p.key = "port " + portIn(text, board.Bridge().Lines)
			case status.Readers, status.Directory, status.BuiltinBroker:
				p.key = p.text
			case status.Members:
				p.key, _, _ = strings.Cut(p.text, ": ")
			default: // it has one problem, whose cause may change
			}
			problems = append(problems, p)
		}
	}
	return problems
}

// portIn returns the line that a port's problem is about. With several lines, each problem names its own.
func portIn(text string, lines []api.LineState) (port string) {
	for _, line := range lines {
		if len(lines) > 1 && len(line.Port) > len(port) && strings.Contains(text, strings.TrimPrefix(line.Port, "tcp://")) {
			port = line.Port
		}
	}
	return port
}
