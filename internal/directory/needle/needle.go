// Package needle matches what a user types in a search against names, keys and tags' numbers.
package needle

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/internal/credential"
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

	tag     credential.Credential // set if it is a tag in any spelling but the printed number
	card    string                // set if it holds a printed number
	wiegand int64                 // the low 24 bits of a printed number, or -1
}

// A card's print is its number and then the same as facility code and card code: 0011259375 171,52719.
var cardPrint = regexp.MustCompile(`^(?:(\d{1,10})(?:\s+\d{1,3}[\s,.]+\d{1,5})?|(\d{1,3})\s*[,.]\s*(\d{1,5}))$`)

// withoutLabel drops the word that lists print before a member number or a tag's number.
func withoutLabel(text string) string {
	if rest, found := strings.CutPrefix(text, "no."); found && rest != "" {
		return strings.TrimSpace(rest)
	}
	if rest, found := strings.CutPrefix(text, "tag "); found && (len(rest) >= 10 && cardPrint.MatchString(rest) || credential.HasPrefix(rest)) {
		return rest
	}
	return text
}

// New reads a search text.
func New(search string) Needle {
	n := Needle{text: withoutLabel(Fold(strings.TrimSpace(search))), wiegand: -1}
	if n.words = split(n.text); len(n.words) == 0 && n.text != "" {
		n.words = []string{n.text} // nothing but punctuation
	}
	n.hex = n.text != "" && len(n.text) <= 2*credential.MaxBits/8 && strings.Trim(n.text, "0123456789abcdef") == ""
	for _, parse := range []func(string) (credential.Credential, error){credential.Parse, credential.ParseTag, parseBareNFC} {
		if tag, err := parse(n.text); err == nil {
			n.tag = tag
			break
		}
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

func parseBareNFC(text string) (credential.Credential, error) { return credential.Parse("nfc:" + text) }

// Empty reports whether there is nothing to search for.
func (n Needle) Empty() bool { return n.text == "" }

// In reports whether a text holds each word of the needle.
func (n Needle) In(text string) bool { return n.Empty() || n.inFolded(Fold(text)) }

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
	key, name = Fold(key), Fold(name)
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
func (n Needle) CouldBeTag() bool {
	return n.hex || n.tag.Kind() != credential.None || n.card != "" || n.wiegand >= 0
}

// Tag ranks a tag by its number.
func (n Needle) Tag(tag credential.Credential) Rank {
	card, digits := tag.CardText(), hex.EncodeToString(tag.Bytes())
	if kind := tag.Kind(); kind == credential.Card || kind == credential.Wiegand26 {
		digits = "" // no one sees these in hex
	}
	switch {
	case n.tag.Fits(tag), card != "" && card == n.card, digits != "" && digits == n.text:
		return Exact
	case (card != "" || tag.Kind() == credential.Wiegand26) && n.wiegand == low24(tag):
		return Exact
	case n.hex && (strings.Contains(card, n.text) || strings.Contains(digits, n.text)):
		return Part
	}
	return NoMatch
}

func low24(tag credential.Credential) int64 {
	low := tag.Bytes()[len(tag.Bytes())-3:]
	return int64(low[0])<<16 | int64(low[1])<<8 | int64(low[2])
}
