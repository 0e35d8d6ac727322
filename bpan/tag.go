package bpan

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/bits"
	"strconv"
	"strings"
)

// Tag is a tag's five bytes as the reader prints them. Each is bit-reversed against the EM4100 id.
type Tag [5]byte

// String returns the tag as the reader prints it: "128 64 246 54 92".
func (t Tag) String() string {
	text := make([]byte, 0, 20)
	for _, b := range t {
		text = append(strconv.AppendUint(text, uint64(b), 10), ' ')
	}
	return string(text[:len(text)-1])
}

// UID returns the EM4100 id that other readers show: "01026F6C3A".
func (t Tag) UID() string {
	id := t.reversed()
	return strings.ToUpper(hex.EncodeToString(id[:]))
}

// Number returns the low 32 bits of the EM4100 id.
func (t Tag) Number() uint32 {
	id := t.reversed()
	return binary.BigEndian.Uint32(id[1:])
}

// Card returns Number as it is printed on most cards and fobs: "0040856634".
func (t Tag) Card() string { return fmt.Sprintf("%010d", t.Number()) }

// Wiegand returns the facility code and card number of Wiegand 26: "111,27706".
func (t Tag) Wiegand() string {
	return fmt.Sprintf("%03d,%05d", t.Number()>>16&0xFF, t.Number()&0xFFFF)
}

func (t Tag) reversed() Tag {
	for i, b := range t {
		t[i] = bits.Reverse8(b)
	}
	return t
}

// ParseTag reads five numbers with spaces, commas, dashes or dots between them, or a uid in hex.
// It refuses ten bare digits, which could be a uid or a printed number.
func ParseTag(s string) (Tag, error) {
	s = strings.TrimSpace(s)
	if len(s) == 10 && isDigits(s) {
		return Tag{}, fmt.Errorf("%s could be a uid or a printed number: write a uid as 0x%s; "+
			"a printed number lacks the tag's first byte, so give it as a card, or swipe the tag and use its five numbers", s, s)
	}
	fields := strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(" \t,-.", r) })
	if len(fields) != len(Tag{}) || !isDigits(strings.Join(fields, "")) {
		if tag, err := ParseUID(s); err == nil {
			return tag, nil
		}
		return Tag{}, fmt.Errorf("%.40q is not a tag: write five numbers (128 64 246 54 92) or a uid in hex (01026F6C3A)", s)
	}
	var tag Tag
	for i, field := range fields {
		n, err := strconv.ParseUint(field, 10, 8)
		if err != nil {
			return Tag{}, fmt.Errorf("%.40q is not a tag: each of its five numbers is 0 to 255", s)
		}
		tag[i] = byte(n)
	}
	return tag, nil
}

// ParseUID reads an EM4100 id in hex: 01026F6C3A, 01:02:6f:6c:3a or 0x01026F6C3A.
func ParseUID(s string) (Tag, error) {
	digits := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(s)), "0x")
	if len(digits) == 14 && strings.ContainsRune(":- ", rune(digits[2])) {
		if pairs := strings.Split(digits, digits[2:3]); len(pairs) == 5 &&
			len(pairs[1]) == 2 && len(pairs[2]) == 2 && len(pairs[3]) == 2 {
			digits = strings.Join(pairs, "")
		}
	}
	id, err := hex.DecodeString(digits)
	if err != nil || len(id) != len(Tag{}) {
		return Tag{}, fmt.Errorf("%.40q is not a uid: write ten hex digits, such as 01026F6C3A", s)
	}
	return Tag(id).reversed(), nil
}

// ParseCard reads a printed number, with or without its leading zeros. See [Tag.Number].
func ParseCard(s string) (uint32, error) {
	s = strings.TrimSpace(s)
	n, err := strconv.ParseUint(s, 10, 32)
	if err != nil || len(s) > 10 {
		return 0, fmt.Errorf("%.40q is not a printed number: write its ten digits, such as 0040856634; the highest is 4294967295", s)
	}
	return uint32(n), nil
}

func isDigits(s string) bool {
	return s != "" && strings.Trim(s, "0123456789") == ""
}
