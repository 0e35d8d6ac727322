package credential

import (
	"fmt"
	"testing"
)

func TestFrames(t *testing.T) {
	for _, c := range []struct {
		tag   string
		reads Reads
		want  string
	}{
		{"wiegand26:1,1", ReadsRaw, "[{26 80800080}]"},
		{"wiegand26:1,1", ReadsEM4100, "[{26 80800080}]"},
		{"em4100:0A00010001", ReadsEM4100, "[{26 80800080} {34 8000800080}]"},
		{"em4100:0A00010001", ReadsRaw, "[]"},
		{"nfc:01000000", ReadsNFC, "[{32 01000000} {34 8080000040}]"},
		{"nfc:01000000", ReadsNFCReversed, "[{32 00000001} {34 0000000080}]"},
		{"nfc:01000000", ReadsEM4100, "[]"},
		{"bits37:0A1B2C3D48", ReadsRaw, "[{37 0A1B2C3D48}]"},
		{"bits32:01000000", ReadsNFC, "[]"},
	} {
		tag, err := Parse(c.tag)
		if err != nil {
			t.Fatal(err)
		}
		got := []string{}
		for _, f := range tag.Frames(c.reads) {
			got = append(got, fmt.Sprintf("{%d %X}", f.Length, f.Data))
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%s as %s: got %v, want %s", c.tag, c.reads, got, c.want)
		}
	}
}
