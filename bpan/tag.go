package bpan

import (
	"fmt"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// Tag is a tag's five bytes as the reader prints them. Each is bit-reversed against the EM4100 id.
type Tag [5]byte

// String returns the tag as the reader prints it: "128 64 246 54 92".
func (t Tag) String() string { return credential.FromTag(t).TagText() }

// UID returns the EM4100 id that other readers show: "01026F6C3A".
func (t Tag) UID() string { return credential.FromTag(t).UIDText() }

// Number returns the low 32 bits of the EM4100 id.
func (t Tag) Number() uint32 {
	number, _ := credential.FromTag(t).Number()
	return number
}

// Card returns Number as it is printed on most cards and fobs: "0040856634".
func (t Tag) Card() string { return credential.FromTag(t).CardText() }

// Wiegand returns the facility code and card number of Wiegand 26: "111,27706".
func (t Tag) Wiegand() string {
	return fmt.Sprintf("%03d,%05d", t.Number()>>16&0xFF, t.Number()&0xFFFF)
}

// ParseTag reads five numbers with spaces, commas, dashes or dots between them, or a uid in hex.
// It refuses ten bare digits, which could be a uid or a printed number.
func ParseTag(s string) (Tag, error) {
	c, err := credential.ParseTag(s)
	tag, _ := c.Tag()
	return tag, err
}

// ParseUID reads an EM4100 id in hex: 01026F6C3A, 01:02:6f:6c:3a or 0x01026F6C3A.
func ParseUID(s string) (Tag, error) {
	c, err := credential.ParseUID(s)
	tag, _ := c.Tag()
	return tag, err
}

// ParseCard reads a printed number, with or without its leading zeros. See [Tag.Number].
func ParseCard(s string) (uint32, error) {
	c, err := credential.ParseCard(s)
	number, _ := c.Number()
	return number, err
}
