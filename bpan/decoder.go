package bpan

import "strings"

const (
	// maxLine holds the longest packet, a list of 48 tags at 968 bytes, with room to spare.
	maxLine = 1200
	// maxPacket is what is kept of an overlong line: its end may be a good packet after noise.
	maxPacket = 200
	// maxPromptGap is the most spaces between a line's end and its prompt.
	maxPromptGap = 8
	// junkStretch is how many bytes that are no text count as noise, even if their line never ends.
	// That is what a wrong baud rate gives.
	junkStretch = 16
)

// decoder turns bytes into packets, in bounded memory. It works a byte at a time, so how the stream
// is cut into reads can't matter.
type decoder struct {
	line   []byte
	ended  bool // CRs or LFs, in any mix, have followed the line
	spaces int  // since then
	junk   int  // bytes of the line that are no text

	// opener is a prefix on a line of its own: the "\r\n" that opens a reply may come after it.
	opener prefix
	list   *openList
	noise  uint64 // lines, or parts of lines, that were no packet
}

// openList is a reply to ls that has been interrupted. It spans radio packets, and others' packets
// can land between them, even inside a number.
type openList struct {
	from ID
	text string
}

func (d *decoder) feed(data []byte, emit func(packet)) {
	for _, b := range data {
		switch {
		case b == '\r' || b == '\n':
			if !d.ended {
				d.ended = true
				d.takeIdentity(emit)
			}
		case !d.ended:
			d.add(b)
		case b == ' ' && d.spaces < maxPromptGap:
			d.spaces++
		default:
			d.takeLine(b == '>', emit)
			for ; b != '>' && d.spaces > 0; d.spaces-- {
				d.add(' ') // a piece of a list may start with one
			}
			d.spaces = 0
			d.add(b)
		}
	}
}

func (d *decoder) add(b byte) {
	if b < ' ' || b > '~' {
		if d.junk++; d.junk%junkStretch == 0 {
			d.noise++
		}
	}
	switch {
	case len(d.line) == 0 && b == '>':
		d.opener = prefix{}
	case len(d.line) == maxLine:
		d.noise++
		// The zero byte stands for what was cut, so that the rest can't pass for a whole line.
		d.line = append(append(append(d.line[:0], 0), d.line[maxLine-maxPacket:]...), b)
	default:
		d.line = append(d.line, b)
	}
}

// inList reports whether a list may be arriving.
func (d *decoder) inList() bool { return d.list != nil || len(d.line) > 0 }

// takeIdentity doesn't wait for a prompt, since none may follow a ping answer.
func (d *decoder) takeIdentity(emit func(packet)) {
	line := string(d.line)
	if !strings.ContainsAny(line, "#.") && !strings.Contains(line, ": ") {
		return
	}
	// INFO is free text, so a packet that follows a cut-off identity would pass for a part of it.
	if p, _, ok := findPacket(line); ok && !p.kind.isReply() || ok && p.from != 0 {
		return
	}
	if p, start, ok := findIdentity(line); ok {
		d.takeNonPacket(line[:start], prefix{})
		d.line, d.opener = d.line[:0], prefix{}
		emit(p)
	}
}

// takeLine ends a line. Only the prompt proves that its last number is whole: a bare "\r\n" may be
// the start of another reader's reply.
func (d *decoder) takeLine(prompt bool, emit func(packet)) {
	line, opener := string(d.line), d.opener
	d.line, d.ended, d.junk, d.opener = d.line[:0], false, 0, prefix{}
	if line == "" {
		d.closeList(prompt, emit)
		return
	}
	if at := strings.LastIndexByte(line, '@'); at >= 0 && !prompt {
		if from, body, ok := cutPrefix(line[at:]); ok && body == "" && !from.echo {
			d.takeNonPacket(line[:at], opener)
			d.opener = from
			return
		}
	}
	p, start, found := findPacket(line)
	continuesList := found && d.list != nil && p.from == 0 && opener.from == 0 && isListPart(line)
	if !found || continuesList || (!prompt && p.kind != kindEcho) {
		d.takeNonPacket(line, opener)
		d.closeList(prompt, emit)
		return
	}
	d.takeNonPacket(line[:start], opener)
	if p.kind.isReply() && p.from == 0 && start == 0 {
		p.prefix = opener
	}
	if p.kind.isReply() && d.list != nil && d.list.from == p.from {
		d.list = nil // its reader has moved on, so its end was lost
	}
	emit(p)
	if p.kind == kindEcho {
		d.closeList(prompt, emit) // an echo has no prompt of its own
	}
}

// takeNonPacket deals with text that is no packet: a piece of a list, or noise.
func (d *decoder) takeNonPacket(text string, opener prefix) {
	text = strings.TrimLeft(text, ">")
	if rest := strings.TrimLeft(text, " "); strings.HasPrefix(rest, "@") {
		text = rest
	}
	from, body, ok := cutPrefix(text)
	if from.from == 0 {
		from = opener
	}
	switch {
	case d.list != nil && from.from == 0 && ok && isListPart(body) && len(d.list.text)+len(body) <= maxLine:
		d.list.text += body
	case strings.Trim(text, " >") == "":
	case ok && !from.echo && isListPart(body):
		d.list = &openList{from: from.from, text: body}
	default:
		d.noise++
		// Another reader's reply may follow a list's piece on the line, with no prompt yet.
		if at := strings.LastIndexByte(text, '@'); at > 0 {
			d.takeNonPacket(text[:at], opener)
		}
	}
}

func (d *decoder) closeList(prompt bool, emit func(packet)) {
	if d.list == nil || !prompt {
		return
	}
	list := d.list
	d.list = nil
	body, ended := strings.CutSuffix(strings.TrimRight(list.text, " "), "ACK")
	tags, ok := parseList(body)
	switch {
	case ended && ok && strings.TrimSpace(body) != "":
		emit(packet{kind: kindList, prefix: prefix{from: list.from}, tags: tags})
	case ended && strings.Contains(body, ","):
		d.noise++
		emit(packet{kind: kindBrokenList, prefix: prefix{from: list.from}})
	default:
		d.noise++
	}
}
