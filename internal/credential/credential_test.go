package credential

import (
	"strconv"
	"strings"
	"testing"
)

func must(t *testing.T, text string) Credential {
	t.Helper()
	c, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// sent returns what a reader means by some ones and zeros.
func sent(t *testing.T, digits string, reads Reads) Credential {
	t.Helper()
	digits = strings.ReplaceAll(digits, " ", "")
	var data []byte
	for padded := digits + "1111111"; len(padded) >= 8; padded = padded[8:] { // what follows the bits may be anything
		b, _ := strconv.ParseUint(padded[:8], 2, 8)
		data = append(data, byte(b))
	}
	c, err := FromBits(len(digits), data, reads)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

const (
	fob26 = "0 01101111 01101100 00111010 1"
	fob34 = "1 00000010 01101111 01101100 00111010 1"
)

func TestSpellings(t *testing.T) {
	for typed, want := range map[string]string{
		"em4100:01026F6C3A":       "em4100:01026F6C3A",
		" EM4100: 01:02:6f:6c:3a": "em4100:01026F6C3A",
		"card:40856634":           "card:0040856634",
		"nfc:74-10-37-94":         "nfc:74103794",
		"nfc:04af68dac85a80":      "nfc:04AF68DAC85A80",
		"wiegand26:001, 00042":    "wiegand26:1,42",
		"bits37:0A1B2C3D48":       "bits37:0A1B2C3D48",
		"bits26:37B61D40":         "wiegand26:111,27706",
	} {
		if got := must(t, typed); got.String() != want || must(t, want) != got {
			t.Errorf("%q is %q, want %q", typed, got, want)
		}
	}
	for _, bad := range []string{
		"", "01026F6C3A", "mifare:01020304", "nfc:010203", "nfc:0102030G", "wiegand26:256,1", "wiegand26:1,65536", "wiegand26:12",
		"bits0:", "bits257:00", "bits37:0A1B2C3D49", "bits37:0A1B2C3D", "card:4294967296", "em4100:026F6C3A",
	} {
		if c, err := Parse(bad); err == nil {
			t.Errorf("%q was read as %q", bad, c)
		}
	}
}

func TestBitsAreWhatTheReaderReads(t *testing.T) {
	for _, c := range []struct {
		digits string
		reads  Reads
		want   string
	}{
		{fob26, ReadsRaw, "wiegand26:111,27706"},
		{"1" + fob26[1:], ReadsRaw, "bits26:B7B61D40"},
		{"1" + fob26[1:], ReadsEM4100, "bits26:B7B61D40"},
		{fob34, ReadsRaw, "bits34:8137B61D40"},
		{fob34, ReadsEM4100, "card:0040856634"},
		{"0" + fob34[1:], ReadsEM4100, "bits34:0137B61D40"},
		{fob34, ReadsNFC, "nfc:026F6C3A"},
		{fob34[2:37], ReadsNFCReversed, "nfc:3A6C6F02"},
		{fob26, ReadsNFC, "wiegand26:111,27706"},
	} {
		if got := sent(t, c.digits, c.reads); got.String() != c.want {
			t.Errorf("%s as %s is %q, want %q", c.digits, c.reads, got, c.want)
		}
	}
}

func TestOnlyAFobIsMatchedByAPartOfItsNumber(t *testing.T) {
	stored := []string{"em4100:01026F6C3A", "em4100:02026F6C3A", "em4100:01036F6C3A", "card:0040856634", "nfc:026F6C3A", "wiegand26:111,27706", "bits32:026F6C3A"}
	for _, c := range []struct {
		swiped Credential
		want   string // an x for each stored tag that fits
	}{
		{must(t, stored[0]), "x..x..."},
		{must(t, stored[3]), "xx.x..."},
		{sent(t, fob26, ReadsEM4100), "xxxx.x."},
		{must(t, stored[4]), "....x.."},
		{sent(t, fob26, ReadsRaw), ".....x."},
		{must(t, stored[6]), "......x"},
	} {
		for i, tag := range stored {
			if got := c.swiped.Fits(must(t, tag)); got != (c.want[i] == 'x') {
				t.Errorf("%q (kind %d) fits %s: %v", c.swiped, c.swiped.Kind(), tag, got)
			}
		}
	}
}
