// Package credential is a tag's identity, of any kind: how it is spelled, and what it matches.
package credential

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// MaxBits is the length of the longest credential. A government card's number has 200 bits.
const MaxBits = 256

// Kind is a sort of credential.
type Kind uint8

// The kinds.
const (
	None      Kind = iota
	EM4100         // all five bytes of a 125 kHz tag's id
	Card           // its low 32 bits: the printed number
	Low24          // its low 24 bits, from a Wiegand reader. It is only ever swiped, never stored
	NFC            // a 13.56 MHz uid
	Wiegand26      // a facility and a number
	Bits           // any other string of bits
)

// Credential is a tag's identity. It can be compared, and be a map's key. The zero value is no tag.
type Credential struct {
	kind   Kind
	length uint16 // in bits
	data   [MaxBits / 8]byte
}

func of(kind Kind, length int, data []byte) Credential {
	c := Credential{kind: kind, length: uint16(length)}
	copy(c.data[:], data)
	return c
}

// FromUID returns the tag with an EM4100 id.
func FromUID(id [5]byte) Credential { return of(EM4100, 40, id[:]) }

// FromTag returns the tag that a RedBee prints as five numbers.
func FromTag(tag [5]byte) Credential { return FromUID(mirror(tag)) }

// FromCard returns the tag of which only the printed number is known.
func FromCard(number uint32) Credential {
	return of(Card, 32, binary.BigEndian.AppendUint32(nil, number))
}

// FromLow24 returns what a reader of 26 bits gives for an EM4100 tag whose number ends in three bytes.
func FromLow24(low [3]byte) Credential { return of(Low24, 24, low[:]) }

// FromNFC returns the tag with a 13.56 MHz uid.
func FromNFC(uid []byte) (Credential, error) {
	if !isUIDLength(len(uid)) {
		return Credential{}, fmt.Errorf("an NFC uid has 4, 7 or 10 bytes, not %d", len(uid))
	}
	return of(NFC, 8*len(uid), uid), nil
}

func isUIDLength(bytes int) bool { return bytes == 4 || bytes == 7 || bytes == 10 }

// mirror turns an EM4100 id into a RedBee's five numbers, and back.
func mirror(id [5]byte) [5]byte {
	for i, b := range id {
		id[i] = bits.Reverse8(b)
	}
	return id
}

// Kind returns the sort of credential.
func (c Credential) Kind() Kind { return c.kind }

// Bytes returns the credential's bits, left-justified. Those of Wiegand26 and Low24 have no parity.
func (c Credential) Bytes() []byte { return c.data[:(c.length+7)/8] }

// Tag returns an EM4100 tag as a RedBee's five numbers.
func (c Credential) Tag() (tag [5]byte, ok bool) {
	if c.kind != EM4100 {
		return tag, false
	}
	return mirror([5]byte(c.data[:5])), true
}

// Number returns the printed number of an EM4100 or Card.
func (c Credential) Number() (number uint32, ok bool) {
	if c.kind != EM4100 && c.kind != Card {
		return 0, false
	}
	data := c.Bytes()
	return binary.BigEndian.Uint32(data[len(data)-4:]), true
}

// Fits reports whether a swipe of c may be of the stored tag. Only an EM4100 tag is ever matched
// by a part of its number, and several can fit then.
func (c Credential) Fits(stored Credential) bool {
	number, isFob := stored.Number()
	switch {
	case c.kind == Low24 && isFob:
		return bytes.HasSuffix(stored.Bytes(), c.Bytes())
	case c.kind == Low24:
		return stored == c.Stored()
	case c.kind == Card && isFob:
		return c == FromCard(number)
	case c.kind == EM4100 && stored.kind == Card:
		return stored.Fits(c)
	}
	return c == stored
}

// Stored returns what to keep for a swipe that fits no known tag.
func (c Credential) Stored() Credential {
	if c.kind == Low24 {
		c.kind = Wiegand26
	}
	return c
}

// Compare orders credentials by kind, length and bits.
func Compare(a, b Credential) int {
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.length, b.length), bytes.Compare(a.data[:], b.data[:]))
}

// String returns the spelling that Parse reads, such as "em4100:01026F6C3A".
func (c Credential) String() string {
	switch c.kind {
	case EM4100:
		return "em4100:" + c.UIDText()
	case Card:
		return "card:" + c.CardText()
	case NFC:
		return fmt.Sprintf("nfc:%X", c.Bytes())
	case Wiegand26, Low24:
		return fmt.Sprintf("wiegand26:%d,%d", c.data[0], binary.BigEndian.Uint16(c.data[1:]))
	case Bits:
		return fmt.Sprintf("bits%d:%X", c.length, c.Bytes())
	}
	return ""
}

// TagText returns an EM4100 tag as a RedBee prints it, "128 64 246 54 92", and "" for any other kind.
func (c Credential) TagText() string {
	tag, ok := c.Tag()
	if !ok {
		return ""
	}
	text := make([]byte, 0, 20)
	for _, b := range tag {
		text = append(strconv.AppendUint(text, uint64(b), 10), ' ')
	}
	return string(text[:len(text)-1])
}

// UIDText returns an EM4100 tag's id, "01026F6C3A", and "" for any other kind.
func (c Credential) UIDText() string {
	if c.kind != EM4100 {
		return ""
	}
	return fmt.Sprintf("%X", c.Bytes())
}

// CardText returns the printed number, "0040856634", or "" if there is none.
func (c Credential) CardText() string {
	number, ok := c.Number()
	if !ok {
		return ""
	}
	return fmt.Sprintf("%010d", number)
}

// MarshalText implements encoding.TextMarshaler.
func (c Credential) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Credential) UnmarshalText(text []byte) (err error) {
	if len(text) == 0 {
		*c = Credential{}
		return nil
	}
	*c, err = Parse(string(text))
	return err
}

// minDigits is the shortest number that is taken for a tag's when it is part of a text.
const minDigits = 5

// AppearsIn reports whether a text gives away the tag's number, in any of its spellings.
func (c Credential) AppearsIn(text string) bool {
	if len(text) < minDigits {
		return false
	}
	_, value, _ := strings.Cut(c.String(), ":")
	text = strings.ToUpper(text)
	return slices.ContainsFunc([]string{value, c.TagText(), strings.TrimLeft(c.CardText(), "0"), c.CardText()}, func(number string) bool {
		return len(number) >= minDigits && strings.Contains(text, number)
	})
}
