package needle

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// plain spells out the letters that have no accent to take off, and drops every kind of apostrophe.
var plain = strings.NewReplacer(
	"ß", "ss", "æ", "ae", "œ", "oe", "þ", "th", "ø", "o", "ł", "l", "đ", "d", "ð", "d", "ı", "i", "ς", "σ",
	"'", "", "’", "", "‘", "", "ʼ", "", "ʻ", "", "`", "", "´", "",
)

// Fold returns text in lower case, without accents and apostrophes.
func Fold(text string) string {
	text = strings.ToLower(text)
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf || r == '\'' || r == '`' }) {
		return text
	}
	text = strings.Map(func(r rune) rune {
		if r >= 0x300 && r <= 0x36F { // the marks of other scripts are vowels, or change the letter
			return -1
		}
		return r
	}, norm.NFKD.String(plain.Replace(text)))
	return norm.NFC.String(plain.Replace(text))
}

func split(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) })
}
