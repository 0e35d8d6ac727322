package esphome

import (
	"net"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
)

const someKey = "MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY="

func TestCheck(t *testing.T) {
	for given, want := range map[device.Address]string{
		{Port: " Shed.example ", Key: ` "` + someKey + `"`}: "shed.example:6053",
		{Port: "192.0.2.7:99", Insecure: true}:              "192.0.2.7:99",
		{Port: "2001:db8::7", Insecure: true}:               "[2001:db8::7]:6053",
		{Port: "http://shed", Insecure: true}:               "port: ",
		{Port: "/dev/ttyUSB0", Insecure: true}:              "port: ",
		{Port: "", Insecure: true}:                          "port: ",
		{Port: "shed"}:                                      "key: give",
		{Port: "shed", Key: someKey[4:]}:                    "key: an ESPHome key has 44",
		{Port: "shed", Key: strings.Repeat("A", 43) + "="}:  "key: anyone",
		{Port: "shed", Key: someKey, Insecure: true}:        "insecure: ",
	} {
		checked, err := driver{}.Check(given)
		got := checked.Port
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) || strings.Contains(got, someKey[4:]) {
			t.Errorf("%+v: got %q, want %q", given, got, want)
		}
	}
}

func TestOnlyALocalNameIsBlamedOnMDNS(t *testing.T) {
	for name, want := range map[string]bool{"shed.local": true, "shed.local.": true, "shed.example": false} {
		text := explain(name, &net.OpError{Err: &net.DNSError{Name: name}}).Text
		if strings.Contains(text, "mDNS") != want || !strings.Contains(text, "doesn't resolve") {
			t.Errorf("%s: %s", name, text)
		}
	}
}

// What the list has for a tag is what a swipe of that tag reads as.
func TestTheListAndSwipesAgree(t *testing.T) {
	for _, c := range []struct {
		tag    string
		swipes credential.Kind
		reads  credential.Reads
		words  int
	}{
		{"em4100:0A004D7603", credential.Card, "", 1},
		{"nfc:004D7603", credential.Card, "", 0},
		{"nfc:04AF68DAC85A80", credential.NFC, "", 1},
		{"card:0005076483", credential.NFC, "", 0},
		{"nfc:04AF68DAC85A80", credential.Bits, credential.ReadsNFCReversed, 2},
		{"nfc:04AF68DAC85A80010203", credential.Bits, credential.ReadsNFC, 0},
		{"em4100:0A004D7603", credential.Bits, credential.ReadsEM4100, 2},
		{"wiegand26:111,27706", credential.Bits, credential.ReadsRaw, 1},
	} {
		tag, _ := credential.Parse(c.tag)
		words := wordsOf(tag, c.swipes, c.reads)
		if len(words) != c.words {
			t.Errorf("%+v: got %q", c, words)
		}
		for _, word := range words {
			s, _ := parseSight("saw 1 1 1 1 0 0 " + word)
			if read, err := credentialOf(s.tag, c.swipes, c.reads); err != nil || !read.Fits(tag) {
				t.Errorf("%+v: %s reads as %v, %v", c, word, read, err)
			}
		}
	}
}
