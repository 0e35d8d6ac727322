package sim

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
)

// addressForm is how a line opens that is for some device, or from one.
var addressForm = regexp.MustCompile(`^@\d+(/\d+)?:`)

// hear takes bytes from the line. All since the last CR stays in the buffer, and spoils the command
// that follows: junk, half a command, or the prompt that ends a neighbour's packet.
func (r *reader) hear(p []byte) {
	for _, b := range p {
		switch {
		case !r.running:
			return
		case b == '\r':
			line := r.line
			r.line = r.line[:0]
			if r.refusesStrays() || bytes.HasPrefix(line, []byte("@0")) {
				r.hearLine(string(line))
			}
		case b == '\n' && len(r.line) == 0: // from a terminal that ends its lines in CR LF
		case b == '@' && r.bpan && r.quirks.RestartsAtSign:
			r.line = append(r.line[:0], b)
		case len(r.line) < maxCommand:
			r.line = append(r.line, b)
		default:
			r.line[maxCommand-1] = 0xFF
		}
	}
}

// refusesStrays reports whether the reader answers NACK to a line that has no address.
func (r *reader) refusesStrays() bool { return !r.bpan || r.quirks.BPANRefuses }

func (r *reader) hearLine(line string) {
	command, meant := r.commandIn(line)
	if !meant {
		return
	}
	dropped := r.busy && (!r.quirks.QueuesCommands || len(r.waiting) >= maxWaiting)
	if observe := r.net.config.OnCommand; observe != nil && strings.ContainsFunc(command, unicode.IsLetter) {
		observe(CommandEvent{At: r.net.now, ID: r.id, Command: command, Dropped: dropped})
	}
	switch {
	case dropped:
	case r.busy:
		r.waiting = append(r.waiting, line)
	default:
		r.take(line)
	}
}

// commandIn strips this reader's prefix, and tells whether the reader heeds the line.
func (r *reader) commandIn(line string) (command string, meant bool) {
	switch {
	case !r.bpan:
		return line, !strings.HasPrefix(line, "@") || !r.quirks.DirectIgnores
	case line == pingLine:
		return "ping", true
	case r.quirks.BPANRefuses && !addressForm.MatchString(line):
		return line, true
	}
	address, command, found := strings.Cut(line, ":")
	to, fromHost := strings.CutPrefix(address, "@0/")
	if !found || !fromHost {
		return "", false
	}
	_, meant = number(to, r.id, r.id)
	return command, meant
}
