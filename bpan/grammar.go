package bpan

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// The grammar stands in for a checksum. It takes any spelling that has one meaning, and never guesses a digit.

type packetKind uint8

const (
	kindSwipe packetKind = iota + 1
	kindSave
	kindDelete
	kindPin
	kindAntenna
	kindIdentity
	kindEcho
	kindAck // this and all below are replies
	kindNack
	kindVersion
	kindDigits
	kindList
	kindBrokenList
)

func (k packetKind) isReply() bool { return k >= kindAck }

type packet struct {
	kind packetKind
	prefix
	ok       bool // ACK, or a value of 1
	tag      Tag
	pin      int
	text     string // a version or digits
	tags     []Tag
	identity Identity
	named    ID // the id inside an identity
}

type prefix struct {
	from     ID   // 0 without a prefix
	pingForm bool // "@5: ", as a ping answer has it
	echo     bool // from the host
}

// cutPrefix takes "@5/0:", "@5:" or "@5: " off the front, if the text starts with "@".
func cutPrefix(text string) (p prefix, rest string, ok bool) {
	if !strings.HasPrefix(text, "@") {
		return p, text, true
	}
	address, rest, found := strings.Cut(text[1:], ":")
	from, to, routed := strings.Cut(address, "/")
	id, ok := smallNumber(from, MaxID)
	if !found || !ok || (routed && id != 0 && to != "0" && to != "000") {
		return p, text, false
	}
	p = prefix{from: ID(id), echo: id == 0, pingForm: !routed && strings.HasPrefix(rest, " ")}
	return p, strings.TrimPrefix(rest, " "), true
}

// smallNumber reads a decimal number that is not padded, or is padded to three digits. "05" has lost one.
func smallNumber(text string, most int) (int, bool) {
	if len(text) > 3 || !isDigits(text) || (len(text) == 2 && text[0] == '0') {
		return 0, false
	}
	n, _ := strconv.Atoi(text)
	return n, n <= most
}

// parsePacket reads any packet but an identity or a list.
func parsePacket(text string) (packet, bool) {
	if isClearingLine(text + "\r") {
		return packet{kind: kindEcho}, true
	}
	from, body, ok := cutPrefix(text)
	p := packet{prefix: from}
	if !ok {
		return p, false
	}
	word, rest, _ := strings.Cut(body, ":")
	switch strings.Trim(word, " ") {
	case "T":
		return parseTagEvent(p, kindSwipe, rest)
	case "ST":
		return parseTagEvent(p, kindSave, rest)
	case "DT":
		return parseTagEvent(p, kindDelete, rest)
	case "X":
		return parsePinEvent(p, rest)
	}
	p.text = strings.Trim(body, " ")
	switch {
	case p.text == "ACK":
		p.kind = kindAck
	case p.text == "NACK":
		p.kind = kindNack
	case len(p.text) <= Pins && isDigits(p.text):
		p.kind = kindDigits
	case spacedLevels.MatchString(p.text):
		p.kind = kindDigits
	case isVersion(p.text):
		p.kind = kindVersion
	case isCommand(body):
		p.kind = kindEcho
	}
	return p, p.kind != 0 && (!p.echo || p.kind == kindEcho)
}

func isCommand(text string) bool {
	word, _, _ := strings.Cut(text, " ")
	if _, known := opSpecs[Op(word)]; !known {
		return false
	}
	cmd, err := ParseCommand(text)
	return err == nil && cmd.String() == text
}

func parseTagEvent(p packet, kind packetKind, text string) (packet, bool) {
	verdict, numbers, _ := strings.Cut(strings.Trim(text, " "), " ")
	tag, ok := parseWireTag(numbers)
	p.kind, p.ok, p.tag = kind, verdict == "ACK", tag
	return p, ok && !p.echo && (p.ok || verdict == "NACK")
}

// parseWireTag reads five numbers that are all spelled one way. A digit that was lost, or became a
// space, shows as a number that is spelled unlike the others.
func parseWireTag(text string) (tag Tag, ok bool) {
	text = strings.Trim(text, " ")
	fields := strings.Fields(text)
	if len(fields) != len(tag) {
		return Tag{}, false
	}
	zeroPadded, short := false, false
	for i, field := range fields {
		n, ok := smallNumber(field, 255)
		if !ok {
			return Tag{}, false
		}
		tag[i] = byte(n)
		zeroPadded = zeroPadded || (len(field) == 3 && field[0] == '0')
		short = short || len(field) < 3
	}
	mixed := zeroPadded && short
	return tag, !mixed && evenlySpaced(text, fields)
}

// evenlySpaced reports whether the fields have equal gaps, or stand in columns of three.
func evenlySpaced(text string, fields []string) bool {
	rest := text[len(fields[0]):]
	gap := rest[:len(rest)-len(strings.TrimLeft(rest, " "))]
	return text == strings.Join(fields, gap) ||
		rest == fmt.Sprintf(" %3s %3s %3s %3s", fields[1], fields[2], fields[3], fields[4])
}

func parsePinEvent(p packet, text string) (packet, bool) {
	text = strings.Trim(strings.ReplaceAll(text, " ", ""), ">") // the guide prints a stray ">" after the value
	if p.echo || len(text) != 3 || text[1] != ':' || (text[2] != '0' && text[2] != '1') {
		return p, false
	}
	p.ok = text[2] == '1'
	if text[0] == 'P' {
		p.kind = kindAntenna
		return p, true
	}
	p.kind, p.pin = kindPin, int(text[0])-'0'
	return p, p.pin >= 1 && p.pin <= Pins
}

var (
	// spacedLevels is a reply to gio, such as "0 1".
	spacedLevels = regexp.MustCompile(`^[01]( +[01]){1,3}$`)
	// versionForm has a dotted number or "v" and a number, as no other reply does, perhaps with words around it.
	versionForm  = regexp.MustCompile(`^([A-Za-z]+[.:]? *)*(\d{1,4}(\.\d{1,4}){1,3}|[vV]\d{1,4})([A-Za-z (_+-][\w .()+-]*)?$`)
	identityForm = regexp.MustCompile(`^# *([A-Za-z][\w -]{0,31}): *(\d{1,3}) *:([\w .()+-]{1,40}):(.*)$`)
	// The guide's prose gives a ping answer without the "#" and the second id.
	proseForm = regexp.MustCompile(`^([A-Za-z][\w -]{0,31})():( *[vV]?\d[\w .()+-]{0,39}):(.*)$`)
)

const (
	maxInfo    = 120
	maxVersion = 40
)

func isVersion(text string) bool { return len(text) <= maxVersion && versionForm.MatchString(text) }

func parseIdentity(text string) (packet, bool) {
	from, body, ok := cutPrefix(text)
	p := packet{kind: kindIdentity, prefix: from, named: from.from}
	parts := identityForm.FindStringSubmatch(body)
	if parts == nil && from.pingForm {
		parts = proseForm.FindStringSubmatch(body)
	}
	if !ok || from.echo || parts == nil {
		return p, false
	}
	if parts[2] != "" {
		id, ok := smallNumber(parts[2], MaxID)
		if !ok || id == 0 || (from.from != 0 && ID(id) != from.from) {
			return p, false
		}
		p.named = ID(id)
	}
	info := strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return -1
		}
		return r
	}, parts[4])
	p.identity = Identity{
		Type: strings.TrimSpace(parts[1]), Firmware: strings.TrimSpace(parts[3]), Info: strings.TrimSpace(info[:min(len(info), maxInfo)]),
	}
	return p, !p.identity.IsReader() || isVersion(p.identity.Firmware)
}

// isListPart reports whether text could be a piece of the reply to ls, cut anywhere.
func isListPart(text string) bool {
	return text != "" && strings.Trim(text, "0123456789 ,ACK") == ""
}

// parseList reads the reply to ls, less its closing ACK. A lone comma is an empty list too.
func parseList(text string) ([]Tag, bool) {
	var tags []Tag
	text = strings.Trim(text, " ")
	for text != "" && (text != "," || tags != nil) {
		numbers, rest, comma := strings.Cut(text, ",")
		tag, ok := parseWireTag(numbers)
		if !ok || !comma || len(tags) == MaxTags {
			return nil, false
		}
		tags, text = append(tags, tag), rest
	}
	return tags, true
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
