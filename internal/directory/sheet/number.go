package sheet

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

const numberLength = 10 // of a uid, and of a card number

var (
	scientific = regexp.MustCompile(`^\d+([.,]\d+[eE][+-]?|[eE][+-])\d+$`)
	wiegand    = regexp.MustCompile(`^(\d{1,3}) ?[,.:/ -] ?\d{1,5}$`)
	thousands  = regexp.MustCompile(`^\d{1,3}((,\d{3})+|(\.\d{3})+|( \d{3})+|('\d{3})+)$`)
	fullPrint  = regexp.MustCompile(`^(\d{10}) +\d{3}[,.] ?\d{5}$`) // a card has its Wiegand number after its own
)

func looksNumeric(cell string) bool {
	value := plain(cell)
	_, err := bpan.ParseUID(value)
	return err == nil || value != "" && isDigits(value[:1])
}

func isScientific(value string) bool {
	return strings.ContainsAny(value, ".,+-") && scientific.MatchString(value)
}

func roundedError(value string) error {
	return fmt.Errorf("%s is a number that a spreadsheet has rounded: format the column as text and enter it again", quote(value))
}

// readNumber reads a cell of a uid, card or tag column. A uid comes with its card number; a blank has neither.
func readNumber(kind field, cell string) (api.TagNumber, error) {
	value := plain(cell)
	if isNothing(value) {
		return api.TagNumber{}, nil
	}
	if isScientific(value) {
		return api.TagNumber{}, roundedError(value)
	}
	if kind == fieldCard {
		card, err := readCard(value)
		return api.TagNumber{Card: card}, err
	}
	parse, form := bpan.ParseTag, `five numbers from 0 to 255, as in 128 64 246 54 92. A printed number goes under "card"`
	if kind == fieldUID {
		parse, form = bpan.ParseUID, `ten hex digits, as in 01:02:6F:6C:3A. A printed number goes under "card"`
		if err := checkNumericUID(value, cell); err != nil {
			return api.TagNumber{}, err
		}
	}
	tag, err := parse(value)
	if err != nil {
		return api.TagNumber{}, fmt.Errorf("%s is not a %s: write %s", quote(value), kind, form)
	}
	return api.TagNumber{UID: tag.UID(), Card: tag.Card()}, nil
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
	number, err := bpan.ParseCard(digits)
	if err != nil || number == 0 && len(digits) < numberLength {
		return "", fmt.Errorf(`%s is not a card number: write the digits that are printed on the fob, as in 0040856634 `+
			`(at most 4294967295). Hex digits go under "uid"`, quote(value))
	}
	return fmt.Sprintf("%010d", number), nil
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
