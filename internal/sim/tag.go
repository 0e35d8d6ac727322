package sim

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/bits"
	"strconv"
	"strings"
)

// Tag is a tag's bytes as the reader prints them.
type Tag [5]byte

func (t Tag) String() string {
	text := make([]byte, 0, 20)
	for _, b := range t {
		text = append(strconv.AppendUint(text, uint64(b), 10), ' ')
	}
	return string(text[:len(text)-1])
}

// tagFromBytes takes five decimal words.
func tagFromBytes(words []string) (tag Tag, ok bool) {
	if len(words) != len(tag) {
		return tag, false
	}
	for i, word := range words {
		b, ok := number(word, 0, 255)
		if !ok {
			return tag, false
		}
		tag[i] = byte(b)
	}
	return tag, true
}

// tagFromUID mirrors each byte, as the reader does (field).
func tagFromUID(uid []byte) (tag Tag) {
	for i, b := range uid {
		tag[i] = bits.Reverse8(b)
	}
	return tag
}

// parseTag takes five bytes, a uid in hex, or "card" and a printed number.
func parseTag(words []string) (Tag, error) {
	if tag, ok := tagFromBytes(words); ok {
		return tag, nil
	}
	if len(words) == 2 && strings.EqualFold(words[0], "card") {
		if card, err := strconv.ParseUint(words[1], 10, 32); err == nil {
			// A printed number lacks the uid's first byte; 01 is a common one.
			return tagFromUID(binary.BigEndian.AppendUint32([]byte{1}, uint32(card))), nil
		}
	}
	if len(words) == 1 {
		word := words[0]
		if len(word) == 10 && strings.Trim(word, "0123456789") == "" {
			return Tag{}, fmt.Errorf("%s could be a printed number or a uid: write card %[1]s or 0x%[1]s", word)
		}
		digits := strings.ReplaceAll(strings.TrimPrefix(strings.ToLower(word), "0x"), ":", "")
		if uid, err := hex.DecodeString(digits); err == nil && len(uid) == len(Tag{}) {
			return tagFromUID(uid), nil
		}
	}
	return Tag{}, fmt.Errorf("%q is not a tag: write 128 64 246 54 92, 01026F6C3A or card 0040856634", strings.Join(words, " "))
}

// number takes unsigned decimal digits within a range.
func number(word string, lowest, highest int) (int, bool) {
	n, err := strconv.ParseUint(word, 10, 31)
	return int(n), err == nil && int(n) >= lowest && int(n) <= highest
}
