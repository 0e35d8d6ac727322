package sheet

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

const numberLength = 10 // of a uid, and of a card number

var (
	scientific = regexp.MustCompile(`^\d+([.,]\d+[eE][+-]?|[eE][+-])\d+$`)
	wiegand    = regexp.MustCompile(`^(\d{1,3}) ?[,.:/ -] ?\d{1,5}$`)
	thousands  = regexp.MustCompile(`^\d{1,3}((,\d{3})+|(\.\d{3})+|( \d{3})+|('\d{3})+)$`)
	hexPairs   = regexp.MustCompile(`^[[:xdigit:]]{2}([: -][[:xdigit:]]{2})+$`)
	fullPrint  = regexp.MustCompile(`^(\d{10}) +\d{3}[,.] ?\d{5}$`) // a card has its Wiegand number after its own
)

func looksNumeric(cell string) bool {
	value := plain(cell)
	if value != "" && isDigits(value[:1]) || credential.HasPrefix(value) {
		return true
	}
	return len(value) >= 7 && strings.Trim(hexDigits(value), "0123456789abcdefABCDEF") == ""
}

// looksLikeTag is stricter than looksNumeric: a year or a count won't pass.
func looksLikeTag(cell string) bool {
	const shortest = 6
	value := plain(cell)
	_, err := credential.ParseTag(value)
	return err == nil || credential.HasPrefix(value) || len(value) >= shortest && len(value) <= numberLength && isDigits(value)
}

func isScientific(value string) bool {
	return strings.ContainsAny(value, ".,+-") && scientific.MatchString(value)
}

// spellOut writes 4.0856634E+07 in full. A number that has lost a digit stays as it is.
func spellOut(value string) string {
	if !isScientific(value) {
		return value
	}
	mantissa, exponent, _ := strings.Cut(strings.ToUpper(value), "E")
	whole, fraction, _ := strings.Cut(strings.Replace(mantissa, ",", ".", 1), ".")
	if places, err := strconv.Atoi(exponent); err == nil && places == len(fraction) {
		return whole + fraction
	}
	return value
}

func roundedError(value string) error {
	return fmt.Errorf("%s is a number that a spreadsheet has rounded: format the column as text and enter it again", quote(value))
}

// readNumber reads a cell of a uid, card or tag column. A uid comes with its card number; a blank has neither.
// A tag of another kind has its credential for a card number.
func readNumber(kind field, cell string) (api.TagNumber, error) {
	value := plain(cell)
	if isNothing(value) {
		return api.TagNumber{}, nil
	}
	if kind == fieldCard {
		value = spellOut(value)
	}
	if credential.HasPrefix(value) {
		tag, err := credential.Parse(value)
		return api.TagNumber{UID: tag.UIDText(), Card: cmp.Or(tag.CardText(), tag.String())}, err
	}
	if isScientific(value) {
		return api.TagNumber{}, roundedError(value)
	}
	if kind == fieldCard {
		card, err := readCard(value)
		return api.TagNumber{Card: card}, err
	}
	if kind == fieldCardHex {
		number, ok := parseHexCard(value)
		if !ok {
			return api.TagNumber{}, fmt.Errorf("%s is not a printed number in hex, as this column has: write eight hex digits, as in 026F6C3A", quote(value))
		}
		return api.TagNumber{Card: fmt.Sprintf("%010d", number)}, nil
	}
	if _, isHexCard := parseHexCard(value); isHexCard && !isDigits(value) {
		return api.TagNumber{}, fmt.Errorf(`%s is not a %s, but may be a printed number in hex: put such numbers in a column `+
			`of their own, read as "card_hex"`, quote(value), kind)
	}
	parse, form := credential.ParseTag, `five numbers from 0 to 255, as in 128 64 246 54 92. A printed number goes under "card"`
	if kind == fieldUID {
		parse, form = credential.ParseUID, `ten hex digits, as in 01:02:6F:6C:3A. A printed number goes under "card"`
		if err := checkNumericUID(value, cell); err != nil {
			return api.TagNumber{}, err
		}
	}
	if uid, sum, found := cutChecksum(value); found && sum != 0 {
		return api.TagNumber{}, fmt.Errorf("%s is not a uid: it has twelve digits, and the last two are not the checksum of the others", quote(value))
	} else if found {
		value, parse = uid, credential.ParseUID
	}
	tag, err := parse(value)
	if err != nil {
		return api.TagNumber{}, fmt.Errorf("%s is not a %s: write %s", quote(value), kind, form)
	}
	return api.TagNumber{UID: tag.UIDText(), Card: tag.CardText()}, nil
}

// hexDigits takes the prefix and the separators off a number in hex.
func hexDigits(value string) string {
	value = strings.TrimPrefix(strings.TrimPrefix(value, "0x"), "0X")
	if strings.ContainsAny(value, ": -") && hexPairs.MatchString(value) {
		return strings.Join(strings.FieldsFunc(value, func(r rune) bool { return r == ':' || r < '0' }), "")
	}
	return value
}

// parseHexCard reads a printed number in hex: eight digits, or seven if a leading zero was dropped.
func parseHexCard(value string) (uint64, bool) {
	const longest = len("0x02:6F:6C:3A")
	if len(value) > longest {
		return 0, false
	}
	digits := hexDigits(value)
	if len(digits) != 7 && len(digits) != 8 {
		return 0, false
	}
	number, err := strconv.ParseUint(digits, 16, 32)
	return number, err == nil
}

// cutChecksum knows a uid that is followed by the XOR of its bytes, as serial reader modules send it.
// The sum of all six is 0 if it is right.
func cutChecksum(value string) (uid string, sum byte, found bool) {
	if len(value) < numberLength+2 {
		return "", 0, false
	}
	digits := hexDigits(value)
	raw, err := hex.DecodeString(digits)
	if err != nil || len(digits) != numberLength+2 {
		return "", 0, false
	}
	for _, b := range raw {
		sum ^= b
	}
	return digits[:numberLength], sum, true
}

// checkNumericUID refuses what a spreadsheet may have made of a uid that it took for a number.
func checkNumericUID(value, cell string) error {
	if !isDigits(value) {
		return nil
	}
	if len(value) < numberLength {
		return fmt.Errorf(`%s is too short for a uid, which a spreadsheet may have taken for a number: write all ten digits `+
			`with colons, as in 01:02:6F:6C:3A, or rename the column to "card" if these are printed numbers`, quote(value))
	}
	// 12345678E2 turns into 1234567800. With at most eight digits before the E, any such result ends in 00.
	markedAsText := strings.ContainsAny(cell, `'"`)
	if len(value) == numberLength && value[0] != '0' && strings.HasSuffix(value, "00") && !markedAsText {
		return fmt.Errorf("%s may be what a spreadsheet made of a uid with an E in it: if it is right, write it as %s",
			quote(value), withColons(value))
	}
	return nil
}

// readCard returns the ten digits of a printed number.
func readCard(value string) (string, error) {
	digits := value
	if !isDigits(digits) {
		// 111,277 could be either. A first part over 255 is no Wiegand facility code.
		if m := wiegand.FindStringSubmatch(trimZeroFraction(value)); m != nil && atoi(m[1]) <= 255 {
			return "", fmt.Errorf("%s looks like a Wiegand number, which holds only 24 of a card number's 32 bits: "+
				"write the ten-digit number that is printed on the fob", quote(value))
		}
		digits = undecorate(value)
	}
	card, err := credential.ParseCard(digits)
	if err != nil || card == credential.FromCard(0) && len(digits) < numberLength {
		return "", fmt.Errorf(`%s is not a card number: write the digits that are printed on the fob, as in 0040856634 `+
			`(at most 4294967295). Ten hex digits go under "uid", and a column of eight is read as "card_hex"`, quote(value))
	}
	return card.CardText(), nil
}

// undecorate takes a spreadsheet's formatting off a whole number.
func undecorate(value string) string {
	if m := fullPrint.FindStringSubmatch(value); m != nil {
		return m[1]
	}
	if value = trimZeroFraction(value); thousands.MatchString(value) {
		return strings.Join(strings.FieldsFunc(value, func(r rune) bool { return r < '0' }), "")
	}
	return value
}

// atoi is for a few digits that have been checked.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// withColons writes a uid so that no spreadsheet takes it for a number.
func withColons(uid string) string {
	if len(uid) != numberLength {
		return uid
	}
	return uid[:2] + ":" + uid[2:4] + ":" + uid[4:6] + ":" + uid[6:8] + ":" + uid[8:]
}
