package credential

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// HasPrefix reports whether text starts with the name of a kind, and so is meant for Parse.
func HasPrefix(text string) bool {
	kind, _, found := cutKind(text)
	length, isBits := strings.CutPrefix(kind, "bits")
	return found && (kind == "em4100" || kind == "card" || kind == "nfc" || kind == "wiegand26" || isBits && isDigits(length))
}

func cutKind(text string) (kind, value string, found bool) {
	kind, value, found = strings.Cut(text, ":")
	return strings.ToLower(strings.TrimSpace(kind)), strings.TrimSpace(value), found
}

// Parse reads what String writes, in any case.
func Parse(text string) (Credential, error) {
	if !HasPrefix(text) {
		return Credential{}, fmt.Errorf("%.40q is not a credential: write its kind first, as in em4100:01026F6C3A, card:0040856634, "+
			"nfc:04AF68DAC85A80, wiegand26:111,27706 or bits37:0A1B2C3D48", text)
	}
	kind, value, _ := cutKind(text)
	switch kind {
	case "em4100":
		return ParseUID(value)
	case "card":
		return ParseCard(value)
	case "nfc":
		return parseNFC(value)
	case "wiegand26":
		return parseWiegand26(value)
	}
	return parseBits(strings.TrimPrefix(kind, "bits"), value)
}

func parseNFC(text string) (Credential, error) {
	uid, ok := parseHex(text)
	if !ok {
		return Credential{}, fmt.Errorf("%.40q is not an NFC uid: write it in hex, such as 04AF68DAC85A80", text)
	}
	return FromNFC(uid)
}

func parseWiegand26(text string) (Credential, error) {
	first, second, _ := strings.Cut(text, ",")
	facility, badFacility := strconv.ParseUint(strings.TrimSpace(first), 10, 8)
	number, badNumber := strconv.ParseUint(strings.TrimSpace(second), 10, 16)
	if cmp.Or(badFacility, badNumber) != nil {
		return Credential{}, fmt.Errorf("%.40q is not a Wiegand 26 card: write a facility up to 255 and a number up to 65535, such as 111,27706", text)
	}
	return of(Wiegand26, 24, []byte{byte(facility), byte(number >> 8), byte(number)}), nil
}

func parseBits(count, text string) (Credential, error) {
	length, err := strconv.Atoi(count)
	if err != nil || length < 1 || length > MaxBits {
		return Credential{}, fmt.Errorf("a credential has 1 to %d bits, not %.20s", MaxBits, count)
	}
	data, ok := parseHex(text)
	if size := (length + 7) / 8; !ok || len(data) != size || data[size-1]&spareBits(length) != 0 {
		return Credential{}, fmt.Errorf("%.40q is not %d bits: write %d hex digits, with the bits first and zeros after them", text, length, 2*size)
	}
	return FromBits(length, data, ReadsRaw)
}

// parseHex reads bytes that are run together, or have the same colon, dash or space between them.
func parseHex(text string) ([]byte, bool) {
	digits := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "0x")
	if len(digits) > 2 && strings.ContainsRune(":- ", rune(digits[2])) {
		pairs := strings.Split(digits, digits[2:3])
		for _, pair := range pairs {
			if len(pair) != 2 {
				return nil, false
			}
		}
		digits = strings.Join(pairs, "")
	}
	data, err := hex.DecodeString(digits)
	return data, err == nil
}

// ParseTag reads five numbers with spaces, commas, dashes or dots between them, or an EM4100 id in hex.
// It refuses ten bare digits, which could be an id or a printed number.
func ParseTag(s string) (Credential, error) {
	s = strings.TrimSpace(s)
	if len(s) == 10 && isDigits(s) {
		return Credential{}, fmt.Errorf("%s could be a uid or a printed number: write a uid as 0x%s; "+
			"a printed number lacks the tag's first byte, so give it as a card, or swipe the tag and use its five numbers", s, s)
	}
	var tag [5]byte
	fields := strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(" \t,-.", r) })
	if len(fields) != len(tag) || !isDigits(strings.Join(fields, "")) {
		if c, err := ParseUID(s); err == nil {
			return c, nil
		}
		return Credential{}, fmt.Errorf("%.40q is not a tag: write five numbers (128 64 246 54 92) or a uid in hex (01026F6C3A)", s)
	}
	for i, field := range fields {
		n, err := strconv.ParseUint(field, 10, 8)
		if err != nil {
			return Credential{}, fmt.Errorf("%.40q is not a tag: each of its five numbers is 0 to 255", s)
		}
		tag[i] = byte(n)
	}
	return FromTag(tag), nil
}

// ParseUID reads an EM4100 id in hex: 01026F6C3A, 01:02:6f:6c:3a or 0x01026F6C3A.
func ParseUID(s string) (Credential, error) {
	id, ok := parseHex(s)
	if !ok || len(id) != 5 {
		return Credential{}, fmt.Errorf("%.40q is not a uid: write ten hex digits, such as 01026F6C3A", s)
	}
	return FromUID([5]byte(id)), nil
}

// ParseCard reads a printed number, with or without its leading zeros, or a card's whole print: 0040856634 111,27706.
func ParseCard(s string) (Credential, error) {
	s = strings.TrimSpace(s)
	if number, rest, _ := strings.Cut(s, " "); len(number) == 10 && isDigits(number) && strings.ContainsAny(rest, ",.") {
		return parseWholePrint(number, rest)
	}
	n, err := strconv.ParseUint(s, 10, 32)
	if err != nil || len(s) > 10 {
		return Credential{}, fmt.Errorf("%.40q is not a printed number: write its ten digits, such as 0040856634; the highest is 4294967295", s)
	}
	return FromCard(uint32(n)), nil
}

// parseWholePrint checks a printed number against what follows it, which is its last three bytes again.
func parseWholePrint(number, rest string) (Credential, error) {
	card, err := ParseCard(number)
	if err != nil {
		return card, err
	}
	again, err := parseWiegand26(strings.Replace(rest, ".", ",", 1))
	if err != nil || !bytes.Equal(again.Bytes(), card.Bytes()[1:]) {
		return Credential{}, fmt.Errorf("%s and %.20q are not the same card: check both for a slip, or write just the ten digits", number, strings.TrimSpace(rest))
	}
	return card, nil
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
