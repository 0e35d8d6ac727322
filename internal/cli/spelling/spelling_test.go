package spelling

import (
	"slices"
	"testing"
)

func TestRead(t *testing.T) {
	tag := Reading{"tag", "128 64 246 54 92", "01026F6C3A", "0040856634", "111,27706"}
	uid := Reading{"uid", tag.Tag, tag.UID, tag.Card, tag.Wiegand}
	card := Reading{"card", "? 64 246 54 92", "??026F6C3A", tag.Card, tag.Wiegand}
	wiegand := Reading{"wiegand", "? ? 246 54 92", "????6F6C3A", "?", tag.Wiegand}
	for text, want := range map[string][]Reading{
		"128 64 246 54 92": {tag},
		"128,64,246,54,92": {tag},
		"01026F6C3A":       {uid},
		" 01:02:6f:6c:3a ": {uid},
		"0x01026F6C3A":     {uid},
		"40856634":         {card},
		"0040856634":       {card, {"uid", "0 2 161 102 44", "0040856634", "1082484276", "133,26164"}},
		"9900000001":       {{"uid", "153 0 0 0 128", "9900000001", "0000000001", "000,00001"}},
		"15 84 36 18 14":   {{"tag", "15 84 36 18 14", "F02A244870", "0707020912", "036,18544"}},
		"111,27706":        {wiegand},
		"111, 27706":       {wiegand},
		"256,1":            nil,
		"1,65536":          nil,
		"1 2 3 4 256":      nil,
		"1 2 3 4":          nil,
		"12345678901":      nil,
		"add":              nil,
		"":                 nil,
	} {
		if got, err := Read(text); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q: got %v, %v, want %v", text, got, err, want)
		}
	}
}
