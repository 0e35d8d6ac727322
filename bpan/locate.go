package bpan

import "strings"

// findPacket returns the packet that ends a line, and where it starts.
func findPacket(line string) (p packet, start int, ok bool) {
	for start = range len(line) {
		if !startsPacket(line, start) {
			continue
		}
		if p, ok = parsePacket(line[start:]); ok {
			return p, start, p.from != 0 || !endsInPrefix(line[:start])
		}
	}
	return p, 0, false
}

// startsPacket leaves out bare replies after noise: "ACK" is also the end of "NACK".
func startsPacket(line string, at int) bool {
	rest := line[at:]
	return at == 0 || line[at-1] == '>' || rest[0] == '@' ||
		strings.HasPrefix(rest, "T:") || strings.HasPrefix(rest, "ST:") ||
		strings.HasPrefix(rest, "DT:") || strings.HasPrefix(rest, "X:")
}

// endsInPrefix spots a prefix that noise has hit. Its packet is lost: it must not pass for one that
// had no prefix.
func endsInPrefix(text string) bool {
	text = text[max(0, len(text)-len("@254/0: S")):]
	if colon := strings.LastIndexByte(text, ':'); colon > 0 && strings.ContainsAny(text[:colon], "0123456789") {
		return true
	}
	at := strings.IndexByte(text, '@')
	return at >= 0 && strings.ContainsAny(text[at:], "0123456789:")
}

// findIdentity prefers the last one on the line: any before it lost its line end.
func findIdentity(line string) (p packet, start int, ok bool) {
	for _, mark := range []byte{'@', '#'} {
		for start = len(line) - 1; start >= 0; start-- {
			if line[start] != mark {
				continue
			}
			if p, ok = parseIdentity(line[start:]); ok {
				return p, start, p.from != 0 || !endsInPrefix(line[:start])
			}
		}
	}
	return p, 0, false
}
