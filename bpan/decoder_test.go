package bpan

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func (p packet) String() string {
	body := map[packetKind]any{
		kindSwipe: fmt.Sprint("swipe ", p.ok, " ", p.tag), kindSave: fmt.Sprint("save ", p.ok, " ", p.tag),
		kindDelete: fmt.Sprint("delete ", p.ok, " ", p.tag), kindPin: fmt.Sprint("pin ", p.pin, " ", p.ok), kindAntenna: fmt.Sprint("antenna ", p.ok),
		kindIdentity: fmt.Sprint(p.named, " is ", p.identity), kindAck: "ACK", kindNack: "NACK", kindVersion: p.text, kindDigits: p.text,
		kindList: p.tags, kindBrokenList: "broken list",
	}[p.kind]
	return fmt.Sprint(p.from, ": ", body)
}

func decode(reads ...string) (packets []string, noise uint64) {
	var d decoder
	for _, read := range reads {
		d.feed([]byte(read), func(p packet) {
			if p.kind != kindEcho {
				packets = append(packets, p.String())
			}
		})
	}
	return packets, d.noise
}

// cleanStreams are every form that the guide, the field and the open questions give.
var cleanStreams = map[string][]string{
	"\r\n1.0.0\r\n>":                       {"0: 1.0.0"},
	"@5/0:1.0.0\r\n>":                      {"5: 1.0.0"},
	"\r\n@5/0:ACK\r\n>":                    {"5: ACK"},
	"@5/0:\r\nNACK\r\n>":                   {"5: NACK"},
	"@0/5:gio 1 2\r@5/0:00\r\n>":           {"5: 00"},
	"did\r\r\n254\r\n>":                    {"0: 254"},
	"st 1 2 3 4 5\rACK\r\n>":               {"0: ACK"},
	"T:ACK 128 0 77 43 145\r\n>":           {"0: swipe true 128 0 77 43 145"},
	">T:NACK 1 2 3 4 5\r\n>":               {"0: swipe false 1 2 3 4 5"},
	"T: ACK 128 0 77 43 145\r\n>":          {"0: swipe true 128 0 77 43 145"},
	"@254/0:ST:NACK 0 0 0 0 255\r\n>":      {"254: save false 0 0 0 0 255"},
	"@5:DT:ACK 1 2 3 4 5\r\n>":             {"5: delete true 1 2 3 4 5"},
	"@5: X:4:1 \r\n>":                      {"5: pin 4 true"},
	"X:P:0> \r\n>":                         {"0: antenna false"},
	"@5/0:,ACK\r\n>":                       {"5: []"},
	"@5/0:\r\n1 2 3 4 5,ACK\r\n>":          {"5: [1 2 3 4 5]"},
	"@5: RFIDReader:1.0.0:INFO\r\n":        {"5: 5 is {RFIDReader 1.0.0 INFO}"},
	"@9: #Relay:9:2b:a@b.example: >x<\r\n": {"9: 9 is {Relay 2b a@b.example: >x<}"},

	"@5/0:0 1\r\n>":                                  {"5: 0 1"},
	"\r\n ACK \r\n > ":                               {"0: ACK"},
	"\rNACK\r>":                                      {"0: NACK"},
	"@5/0:\nv1.0.0\n>":                               {"5: v1.0.0"},
	"\n\rVersion 1.3b (beta)\n\r>":                   {"0: Version 1.3b (beta)"},
	"@5/0:V2\r\r\n>":                                 {"5: V2"},
	"@5/0:1.0.0-rc1\r\n>":                            {"5: 1.0.0-rc1"},
	"T:ACK 128 000 077 043 145\r\n >":                {"0: swipe true 128 0 77 43 145"},
	"T:ACK   8   0  77  43 145 \r>":                  {"0: swipe true 8 0 77 43 145"},
	"@005/000:T : NACK  1  2  3  4  5\n>":            {"5: swipe false 1 2 3 4 5"},
	"X: 2 : 1\r>":                                    {"0: pin 2 true"},
	"> @5/0:1 2 3 4 5, 010 020 030 040 050, ACK \r>": {"5: [1 2 3 4 5 10 20 30 40 50]"},
	"@5: #RFIDReader: 5: v1.0.0:x\r":                 {"5: 5 is {RFIDReader v1.0.0 x}"},
	"@\r@0/0:\r@0/5:fw\r@5/0:1.0.0\r\n>":             {"5: 1.0.0"},

	"\r\n10 124 77 0 98,45 0 188 113 254,ACK\r\n>":                        {"0: [10 124 77 0 98 45 0 188 113 254]"},
	"#RFIDReader:1:1.0.0:Copyright 2004-2010 RoboticsConnection.com\r\n>": {"0: 1 is {RFIDReader 1.0.0 Copyright 2004-2010 RoboticsConnection.com}"},
	"@5: #RFIDReader:5:1.0.0:(c)2010 RoboticsConnection.com\r\n@7: #RFIDReader:7:1.0.0:(c)2010 RoboticsConnection.com\r\n>": {
		"5: 5 is {RFIDReader 1.0.0 (c)2010 RoboticsConnection.com}", "7: 7 is {RFIDReader 1.0.0 (c)2010 RoboticsConnection.com}",
	},
}

func TestEveryForm(t *testing.T) {
	for stream, want := range cleanStreams {
		if got, noise := decode(stream); !slices.Equal(got, want) || noise != 0 {
			t.Errorf("%q: got %q with noise %d, want %q", stream, got, noise, want)
		}
	}
}

func TestNoiseIsCountedAndCostsNoOtherPacket(t *testing.T) {
	for _, bad := range []string{
		"T:ACK 1 2 3 4\r\n>", "T:ACK 1 2 3 4 5 6\r\n>", "T:ACK 1 2 3 4 256\r\n>", "T:ACK 1 2 3 4 05\r\n>", "T:ACK 1 2  3 4 5\r\n>", "T:AK 1 2 3 4 5\r\n>",
		"X:5:1 \r\n>", "X:0:1 \r\n>", "X:1:2 \r\n>", "@255/0:ACK\r\n>", "@5/3:ACK\r\n>", "@5/0:\xffACK\r\n>", "\xff5/0:T:ACK 1 2 3 4 5\r\n>",
		"@5/0\xffT:ACK 1 2 3 4 5\r\n>", "@5: #RFIDReader:6:1.0.0:x\r\n", "T:ACK 1 2 3 4 1\r\n", "\x00\xfe\x80", "@5/0:T:ACK 1 2",
		"#RFIDReader:1:1.0.0:Copy", "@5/0:\rACK\xff\r\n>",
		"T:ACK 128 000 07 043 145\r\n>", "T:ACK 28 000 077 043 145\r\n>", "T:ACK 1\t2 3 4 5\r\n>", "T:ACK 1 2 3 4 1\r", "@05/0:ACK\r\n>", "0 2\r\n>",
	} {
		got, noise := decode(bad, "@7/0:T:NACK 9 8 7 6 5\r\n>")
		if !slices.Equal(got, []string{"7: swipe false 9 8 7 6 5"}) || noise == 0 {
			t.Errorf("%q: got %q with noise %d", bad, got, noise)
		}
	}
}

func TestAnyOneByteOfJunkNeverMakesAnotherPacket(t *testing.T) {
	const before, after = "@3/0:ACK\r\n>", "@7/0:T:NACK 9 8 7 6 5\r\n>"
	for _, victim := range []string{"@15/0:T:NACK 128 64 246 54 92\r\n>", "@5/0:NACK\r\n>", "@5:X:2:1 \r\n>", "\r\n@5/0:10\r\n>", "@5/0:ST:ACK 1 2 3 4 5\r\n>"} {
		whole, _ := decode(before, victim, after)
		for at := range len(victim) {
			got, _ := decode(before, victim[:at], "\xf7", victim[at+1:], after)
			if !slices.Equal(got, whole) && !slices.Equal(got, []string{whole[0], whole[2]}) {
				t.Errorf("%q hit at %d: got %q", victim, at, got)
			}
		}
	}
}

func TestAPacketMayLandAnywhereInAList(t *testing.T) {
	const tags = "10 124 77 0 98,45 0 188 113 254,"
	for _, c := range []struct{ opening, intruder string }{
		{"@5/0:", "@7/0:T:ACK 1 2 3 4 5\r\n>"}, {"@5/0:\r\n", "T:ACK 1 2 3 4 5\r\n>"}, {"\r\n@5/0:", "\r\n@7/0:ACK\r\n>"},
		{"@5/0:\r\n", "@7/0:\r\n01\r\n>"}, {"@5/0:", "@7: #RFIDReader:7:1.0.0:x\r\n"}, {"\r\n", "X:1:1 \r\n>"}, {"@5/0:", "@0/7:fw\r@7/0:1.0.0\r\n>"},
		{"@5/0:", "@5/0:DT:NACK 1 2 3 4 5\r\n>"},
	} {
		list := c.opening + tags + "ACK\r\n>"
		want, _ := decode(c.intruder, list)
		for cut := len(c.opening) + 1; cut <= len(list)-len("\r\n>"); cut++ {
			if got, _ := decode(list[:cut], c.intruder, list[cut:]); !slices.Equal(got, want) {
				t.Errorf("%q: got %q, want %q", list[:cut]+c.intruder+list[cut:], got, want)
			}
		}
	}
}

func TestALineWithoutEndTakesNoMemory(t *testing.T) {
	var d decoder
	var got []string
	collect := func(p packet) { got = append(got, p.String()) }
	for _, filler := range []string{"x", "1", "1 ,", "@"} {
		d.feed(bytes.Repeat([]byte(filler), 2_500_000), collect)
	}
	d.feed([]byte("xxxxxxxxxxT:ACK 1 2 3 4 5\r\n>"), collect)
	if cap(d.line) > 2*maxLine || !slices.Equal(got, []string{"0: swipe true 1 2 3 4 5"}) {
		t.Errorf("the buffer has %d bytes, and the packets are %q", cap(d.line), got)
	}
}

func TestHowAStreamIsCutDoesNotMatter(t *testing.T) {
	var pieces []string
	for stream := range cleanStreams {
		pieces = append(pieces, stream, stream[:len(stream)/2], stream[len(stream)/2:])
	}
	slices.Sort(pieces)
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var stream strings.Builder
		for range 20 {
			stream.WriteString(pieces[rng.IntN(len(pieces))])
		}
		var reads []string
		for rest := stream.String(); rest != ""; {
			n := 1 + rng.IntN(min(len(rest), 12))
			reads, rest = append(reads, rest[:n]), rest[n:]
		}
		whole, wholeNoise := decode(stream.String())
		if cut, noise := decode(reads...); !slices.Equal(cut, whole) || noise != wholeNoise || len(whole) == 0 {
			t.Fatalf("seed %d: %q in one read, %q in many", seed, whole, cut)
		}
	}
}

func spelledIn(data []byte, tag Tag) bool {
	return regexp.MustCompile(strings.ReplaceAll(tag.String(), " ", " +0*")).Match(data)
}

func FuzzDecoder(f *testing.F) {
	for stream := range cleanStreams {
		f.Add([]byte(stream))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var d decoder
		var last packet
		d.feed(slices.Concat(data, []byte("@7/0:T:NACK 9 8 7 6 5\r\n>")), func(p packet) {
			last = p
			isTag := p.kind == kindSwipe || p.kind == kindSave || p.kind == kindDelete
			if (p.kind == kindPin && (p.pin < 1 || p.pin > Pins)) || p.from > MaxID || len(p.tags) > MaxTags ||
				(isTag && p.from != 7 && !spelledIn(data, p.tag)) {
				t.Errorf("%q gave %v", data, p)
			}
		})
		if last.String() != "7: swipe false 9 8 7 6 5" {
			t.Errorf("%q cost the packet after it: the last was %v", data, last)
		}
	})
}

func BenchmarkDecodeSwipe(b *testing.B) {
	var d decoder
	swipe := []byte("@5/0:T:ACK 128 64 246 54 92\r\n>")
	for b.Loop() {
		d.feed(swipe, func(packet) {})
	}
}
