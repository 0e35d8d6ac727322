package directory

import (
	"fmt"
	"math/bits"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// tagKey is the printed number, then the uid's first byte or noFirstByte. So tags with one printed
// number sort together.
type tagKey uint64

const (
	cardShift   = 9
	noFirstByte = 256
)

func keyOf(t bpan.Tag) tagKey { return tagKey(t.Number())<<cardShift | tagKey(t[0]) }

func cardKey(card uint32) tagKey { return tagKey(card)<<cardShift | noFirstByte }

func (k tagKey) card() uint32 { return uint32(k >> cardShift) }

func (k tagKey) whole() bool { return k&noFirstByte == 0 }

func (k tagKey) tag() bpan.Tag {
	t := bpan.Tag{byte(k)}
	for i := 1; i < len(t); i++ {
		t[i] = bits.Reverse8(byte(k.card() >> (32 - 8*i)))
	}
	return t
}

func (k tagKey) number() api.TagNumber {
	if !k.whole() {
		return api.TagNumber{Card: fmt.Sprintf("%010d", k.card())}
	}
	return Number(k.tag())
}

// Number returns a tag in its three spellings.
func Number(t bpan.Tag) api.TagNumber {
	return api.TagNumber{Tag: t.String(), UID: t.UID(), Card: t.Card()}
}

// parseNumber takes any of the spellings, or several that agree.
func parseNumber(n api.TagNumber) (tagKey, error) {
	var keys []tagKey
	if n.Tag != "" {
		t, err := bpan.ParseTag(n.Tag)
		if err != nil {
			return 0, apierr.Field("tag", "%v", err)
		}
		keys = append(keys, keyOf(t))
	}
	if n.UID != "" {
		t, err := bpan.ParseUID(n.UID)
		if err != nil {
			return 0, apierr.Field("uid", "%v", err)
		}
		keys = append(keys, keyOf(t))
	}
	if n.Card != "" {
		card, err := bpan.ParseCard(n.Card)
		if err != nil {
			return 0, apierr.Field("card", "%v", err)
		}
		keys = append(keys, cardKey(card))
	}
	if len(keys) == 0 {
		return 0, apierr.Invalid(`name the tag by "card" (its printed number), "uid" or "tag"`)
	}
	for _, key := range keys[1:] {
		if key != keys[0] && key != cardKey(keys[0].card()) {
			return 0, apierr.Invalid(`"tag", "uid" and "card" name different tags: give just one`)
		}
	}
	return keys[0], nil
}

type readerSet [4]uint64

var allReaders = readerSet{^uint64(1), ^uint64(0), ^uint64(0), ^uint64(0) >> 1}

func parseReaders(field string, ids []int) (set readerSet, err error) {
	for _, id := range ids {
		if id < 1 || id > bpan.MaxID {
			return set, apierr.Field(field, "a reader's id is 1 to %d, not %d", bpan.MaxID, id)
		}
		set = set.with(bpan.ID(id), true)
	}
	return set, nil
}

func (r readerSet) has(id bpan.ID) bool { return r[id/64]&(1<<(id%64)) != 0 }

func (r readerSet) with(id bpan.ID, member bool) readerSet {
	r[id/64] &^= 1 << (id % 64)
	if member {
		r[id/64] |= 1 << (id % 64)
	}
	return r
}

func (r readerSet) plus(other readerSet) readerSet {
	for i := range r {
		r[i] |= other[i]
	}
	return r
}

func (r readerSet) minus(other readerSet) readerSet {
	for i := range r {
		r[i] &^= other[i]
	}
	return r
}

func (r readerSet) ids() []int {
	ids := []int{}
	for i, word := range r {
		for ; word != 0; word &= word - 1 {
			ids = append(ids, i*64+bits.TrailingZeros64(word))
		}
	}
	return ids
}

func (t *tag) barredAt() readerSet {
	if t.barred == nil {
		return readerSet{}
	}
	return *t.barred
}

func (t *tag) setBarred(set readerSet) {
	t.barred = nil
	if set != (readerSet{}) {
		t.barred = &set
	}
}

// day is a date as the number 20270131, or 0 for none.
type day int32

func dayOf(t time.Time) day {
	year, month, date := t.Date()
	return day(year*10000 + int(month)*100 + date)
}

func (d day) midnight() time.Time {
	return time.Date(int(d/10000), time.Month(d/100%100), int(d%100), 0, 0, 0, 0, time.UTC)
}

func (d day) start() minute { return minute(d.midnight().Unix() / 60) }

func parseDay(field, text string) (day, error) {
	if text = strings.TrimSpace(text); text == "" {
		return 0, nil
	}
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, apierr.Field(field, "%.30q is not a date: write it as 2027-06-30", text)
	}
	return dayOf(t), nil
}

func (d day) String() string {
	if d == 0 {
		return ""
	}
	return fmt.Sprintf("%04d-%02d-%02d", d/10000, d/100%100, d%100)
}

// CleanText checks a name or label, and trims it.
func CleanText(field, text string) (string, error) {
	text = strings.TrimSpace(text)
	if n := utf8.RuneCountInString(text); n > maxText {
		return "", apierr.Field(field, "at most %d characters fit, and this has %d", maxText, n)
	}
	if strings.ContainsFunc(text, unicode.IsControl) {
		return "", apierr.Field(field, "take out the line break or other control character")
	}
	return text, nil
}

func cleanKey(field, text string) (string, error) {
	key, err := CleanText(field, text)
	if err == nil && key == "" {
		return "", apierr.Invalid("%q is missing", field)
	}
	return key, err
}

func checkCount(field string, count int) error {
	if count > maxParts {
		return apierr.Field(field, "at most %d fit, and this has %d", maxParts, count)
	}
	return nil
}
