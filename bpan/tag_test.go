package bpan

import (
	"strings"
	"testing"
)

func TestTagSpellings(t *testing.T) {
	for _, want := range [][4]string{
		{"15 84 36 18 14", "F02A244870", "0707020912", "036,18544"},
		{"128 64 246 54 92", "01026F6C3A", "0040856634", "111,27706"},
		{"210 0 66 60 168", "4B00423C15", "0004340757", "066,15381"},
		{"128 0 77 43 145", "0100B2D489", "0011719817", "178,54409"},
	} {
		tag, err := ParseTag(want[0])
		if got := [4]string{tag.String(), tag.UID(), tag.Card(), tag.Wiegand()}; err != nil || got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
		if card, err := ParseCard(strings.TrimLeft(want[2], "0")); err != nil || card != tag.Number() {
			t.Errorf("ParseCard(%s) = %d, %v", want[2], card, err)
		}
	}
}

func TestParseTagTakesEachSpelling(t *testing.T) {
	for _, text := range []string{
		"128,64,246,54,92", "128-64-246-54-92", "128.64.246.54.92", " 128, 64,  246 054 92\n",
		"01026F6C3A", "01026f6c3a", "01:02:6f:6c:3a", "01-02-6F-6C-3A", "01 02 6F 6C 3A", "0x01026F6C3A",
	} {
		if tag, err := ParseTag(text); err != nil || tag != (Tag{128, 64, 246, 54, 92}) {
			t.Errorf("ParseTag(%q) = %v, %v", text, tag, err)
		}
	}
	if tag, err := ParseTag("0x0102030405"); err != nil || tag.UID() != "0102030405" {
		t.Errorf("got %v, %v", tag, err)
	}
}

func TestParseTagNamesTheFault(t *testing.T) {
	for text, want := range map[string]string{
		"0040856634": "uid or a printed number", "1 2 3 4 256": "0 to 255", "1 2 3 4": "five numbers", "1 2 3 4 5 6": "five numbers",
		"": "five numbers", "01026F6C3": "five numbers", "1:2:3:4:5": "five numbers", "01:026:f:6c:3a": "five numbers",
	} {
		if _, err := ParseTag(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseTag(%q): %v; want %q", text, err, want)
		}
	}
	for _, text := range []string{"4294967296", "-1", "1.02E+09", "", "00000000001"} {
		if card, err := ParseCard(text); err == nil {
			t.Errorf("ParseCard(%q) = %d", text, card)
		}
	}
}

func FuzzParseTag(f *testing.F) {
	f.Add("128 64 246 54 92")
	f.Add("01:02:6f:6c:3a")
	f.Fuzz(func(t *testing.T, text string) {
		tag, err := ParseTag(text)
		if err != nil {
			return
		}
		byNumbers, _ := ParseTag(tag.String())
		byUID, _ := ParseUID(tag.UID())
		if byNumbers != tag || byUID != tag {
			t.Errorf("%q is %v, but comes back as %v and %v", text, tag, byNumbers, byUID)
		}
	})
}
