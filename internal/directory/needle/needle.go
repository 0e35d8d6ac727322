// Package needle matches what a user types in a search against names, keys and tags' numbers.
package needle

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/bpan"
)

// Rank says how well something matches. A lower one is better.
type Rank int

// The ranks, best first.
const (
	Exact  Rank = iota // the key, or a tag's whole number
	Same               // the whole name in any order, or the number in a key: 42 for m042
	Words              // whole words of the name
	Starts             // the starts of its words
	Part               // a part of anything
	NoMatch
)

// Needle is a search text. The empty one matches everything.
type Needle struct {
	text  string   // folded
	words []string // of text
	hex   bool     // it could be a part of a tag's number

	uid     string // set if it is a whole tag in any spelling
	card    string // set if it holds a printed number
	wiegand int64  // the low 24 bits of a printed number, or -1
}

// A card's print is its number and then the same as facility code and card code: 0011259375 171,52719.
var cardPrint = regexp.MustCompile(`^(?:(\d{1,10})(?:\s+\d{1,3}[\s,.]+\d{1,5})?|(\d{1,3})\s*[,.]\s*(\d{1,5}))$`)

// New reads a search text.
func New(search string) Needle {
	n := Needle{text: fold(strings.TrimSpace(search)), wiegand: -1}
	if n.words = split(n.text); len(n.words) == 0 && n.text != "" {
		n.words = []string{n.text} // nothing but punctuation
	}
	n.hex = n.text != "" && len(n.text) <= 10 && strings.Trim(n.text, "0123456789abcdef") == ""
	if tag, err := bpan.ParseTag(n.text); err == nil {
		n.uid = tag.UID()
	}
	switch parts := cardPrint.FindStringSubmatch(n.text); {
	case parts == nil:
	case parts[1] != "":
		n.card = fmt.Sprintf("%010s", parts[1])
	default:
		facility, _ := strconv.ParseInt(parts[2], 10, 64) // the pattern has checked both
		code, _ := strconv.ParseInt(parts[3], 10, 64)
		if code <= 0xFFFF {
			n.wiegand = facility<<16 | code
		}
	}
	return n
}

// Empty reports whether there is nothing to search for.
func (n Needle) Empty() bool { return n.text == "" }

// In reports whether a text holds each word of the needle.
func (n Needle) In(text string) bool { return n.Empty() || n.inFolded(fold(text)) }

func (n Needle) inFolded(texts ...string) bool {
	return n.each(texts, strings.Contains)
}

// each reports whether each word of the needle fits one of the texts.
func (n Needle) each(texts []string, fits func(text, word string) bool) bool {
	for _, word := range n.words {
		if !slices.ContainsFunc(texts, func(text string) bool { return fits(text, word) }) {
			return false
		}
	}
	return true
}

// Person ranks a person by their key and name.
func (n Needle) Person(key, name string) Rank {
	key, name = fold(key), fold(name)
	if key == n.text {
		return Exact
	}
	if !n.inFolded(key, name) {
		return NoMatch
	}
	words := split(name)
	whole := n.each(words, func(text, word string) bool { return text == word })
	switch {
	case whole && len(words) == len(n.words), numberIn(key) == strings.TrimLeft(n.text, "0"):
		return Same
	case whole:
		return Words
	case n.each(words, strings.HasPrefix):
		return Starts
	}
	return Part
}

// numberIn returns what follows a key's letters and leading zeros.
func numberIn(key string) string {
	at := strings.IndexAny(key, "123456789")
	if at < 0 {
		return key
	}
	return key[at:]
}

// CouldBeTag reports whether [Needle.Tag] can match anything.
func (n Needle) CouldBeTag() bool { return n.hex || n.uid != "" || n.card != "" || n.wiegand >= 0 }

// Tag ranks a tag by its printed number and its uid, which is empty if it is not known.
func (n Needle) Tag(card, uid string) Rank {
	number, _ := strconv.ParseInt(card, 10, 64) // a stored number is sound
	switch {
	case card == n.card, n.wiegand == number&0xFFFFFF, uid != "" && strings.EqualFold(uid, n.text):
		return Exact
	case n.uid != "" && (uid == n.uid || uid == "" && n.uid[2:] == fmt.Sprintf("%08X", number)):
		return Exact
	case n.hex && (strings.Contains(card, n.text) || strings.Contains(strings.ToLower(uid), n.text)):
		return Part
	}
	return NoMatch
}
