package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	okay    = "\r\nACK\r\n>"
	refused = "\r\nNACK\r\n>"
	okay5   = "\r\n@5/0:ACK\r\n>"
	boot1   = "#RFIDReader:1:1.0.0:Copyright 2004-2010 RoboticsConnection.com\r\n>"
	pong5   = "@5: #RFIDReader:5:1.0.0:(c)2010 RoboticsConnection.com\r\n"
	pong7   = "@7: #RFIDReader:7:1.0.0:(c)2010 RoboticsConnection.com\r\n"
)

func TestDirectMode(t *testing.T) {
	scripts := map[string][]string{
		"values": {"fw\r", "\r\n1.0.0\r\n>", "did\r", "\r\n1\r\n>", "did 254\r", okay, "did\r", "\r\n254\r\n>"},
		"list": {
			"ls\r", okay, "st 10 124 77 0 98\r", okay, "st 45 0 188 113 254\r", okay,
			"ls\r", "\r\n10 124 77 0 98,45 0 188 113 254,ACK\r\n>",
			"rm 10 124 77 0 98\r", okay, "ls\r", "\r\n45 0 188 113 254,ACK\r\n>", "ctl\r", okay, "ls\r", okay,
		},
		"last tag": {
			"sv\r", refused, "swipe 1 128 0 77 43 145", "T:NACK 128 0 77 43 145\r\n>", "del\r", refused, "sv\r", okay,
			"swipe 1 128 0 77 43 145", "T:ACK 128 0 77 43 145\r\n>", "del\r", okay, "ls\r", okay,
		},
		"SAV and DEL": {
			"sav 1", "", "swipe 1 1 2 3 4 5", "ST:ACK 1 2 3 4 5\r\n>", "swipe 1 1 2 3 4 5", "T:ACK 1 2 3 4 5\r\n>",
			"del 1", "", "swipe 1 1 2 3 4 5", "DT:ACK 1 2 3 4 5\r\n>", "del 1", "", "swipe 1 1 2 3 4 5", "DT:NACK 1 2 3 4 5\r\n>",
		},
		"spellings": {
			"swipe 1 F02A244870", "T:NACK 15 84 36 18 14\r\n>", "swipe 1 4b:00:42:3c:15", "T:NACK 210 0 66 60 168\r\n>",
			"swipe 1 0x0100B2D489", "T:NACK 128 0 77 43 145\r\n>", "Swipe 1 card 0040856634", "T:NACK 128 64 246 54 92\r\n>",
		},
		"inputs": {"gio 1 2\r", "\r\n00\r\n>", "pin 1 2 1", "X:2:1 \r\n>", "pin 1 2 1", "", "gio 1 2\r", "\r\n01\r\n>", "sio 2:0\r", okay, "pin 1 2 0", ""},
		"antenna": {
			"rfp 0\r", okay, "swipe 1 1 2 3 4 5", "", "rfp 1 1", "X:P:1 \r\n>", "swipe 1 1 2 3 4 5", "T:NACK 1 2 3 4 5\r\n>",
		},
		"restart": {"rst\r", boot1, "power 1 off", "", "fw\r", "", "power 1 on", boot1, "bp 0\r", okay, "rst\r", ""},
		"modes":   {"did 5\r", okay, "xb 1\r", okay, "fw\r", "", "@0/5:fw\r", "\r\n@5/0:1.0.0\r\n>", "@0/6:fw\r", "", "@0/5:xb 0\r", okay5, "bp 1\r", okay},
		"raw":     {`raw "\xffT: x\r\n>"`, "\xffT: x\r\n>"},
	}
	for name, script := range scripts {
		for _, unpaced := range []bool{false, true} {
			t.Run(fmt.Sprint(name, " unpaced ", unpaced), func(t *testing.T) {
				(&rig{t: t, device: New(Config{Readers: []ReaderConfig{FactoryReader()}, Unpaced: unpaced})}).expect(script...)
			})
		}
	}
}

func TestBadCommandsChangeNothing(t *testing.T) {
	n := New(Config{Readers: []ReaderConfig{FactoryReader()}})
	r := &rig{t: t, device: n}
	before, _ := n.Reader(1)
	for command := range strings.SplitSeq("|x|FW|fw 1|ping|cb 6|bp 2|ap 5:1:10|ap 1:1:65536|ap 1:1|sio|sio 1:1 5:1|sio 1:2|gio|gio 0|"+
		"rfp|st 1 2 3 4|st 1 2 3 4 256|rm 1 2 3 4 -5|did 0|did 255|xb 2|rtr 1|fw"+strings.Repeat(" ", 200), "|") {
		r.expect(command+"\r", refused)
	}
	if after, _ := n.Reader(1); after.String() != before.String() {
		t.Errorf("the reader is now %v", after)
	}
}

// TestQuirks holds the literal bytes for every value of every quirk.
func TestQuirks(t *testing.T) {
	const tag = "1 2 3 4 5"
	rests := func(count int) string { return strings.Repeat("@5/0:T:NACK 1 2 3 4 5\r\n>", count) }
	// Each script's last step gives one of the answers, in the order of the values.
	cases := map[string]struct{ script, answers []string }{
		"event-prefix": {[]string{"swipe 5 " + tag}, []string{
			"@5/0:T:NACK 1 2 3 4 5\r\n>", "@5:T:NACK 1 2 3 4 5\r\n>", "@5: T:NACK 1 2 3 4 5\r\n>", "T:NACK 1 2 3 4 5\r\n>",
		}},
		"reply-break":       {[]string{"@0/5:fw\r"}, []string{"\r\n@5/0:1.0.0\r\n>", "@5/0:\r\n1.0.0\r\n>", "@5/0:1.0.0\r\n>"}},
		"echo":              {[]string{"@0/5:bp 1\r"}, []string{okay5, "@0/5:bp 1\r" + okay5}},
		"ping-prompt":       {[]string{"add 7", "@\r@0:ping\r"}, []string{pong5 + ">" + pong7 + ">", pong5 + pong7 + ">", pong5 + pong7}},
		"ping-form":         {[]string{"@0:ping\r"}, []string{pong5 + ">", "@5: RFIDReader:1.0.0:(c)2010 RoboticsConnection.com\r\n>"}},
		"direct-prefixed":   {[]string{"@0/5:xb 0\r", "@0/5:fw\r"}, []string{refused, ""}},
		"bpan-unprefixed":   {[]string{"fw\r"}, []string{"", "\r\n@5/0:NACK\r\n>"}},
		"did-ack":           {[]string{"@0/5:did 9\r"}, []string{okay5, "\r\n@9/0:ACK\r\n>"}},
		"gio-order":         {[]string{"pin 5 3 1", "@0/5:gio 3 1\r"}, []string{"\r\n@5/0:10\r\n>", "\r\n@5/0:01\r\n>"}},
		"empty-list":        {[]string{"@0/5:ls\r"}, []string{okay5, "\r\n@5/0:,ACK\r\n>"}},
		"st-listed":         {[]string{"@0/5:st " + tag + "\r", "@0/5:st " + tag + "\r"}, []string{okay5, "\r\n@5/0:NACK\r\n>"}},
		"rm-unlisted":       {[]string{"@0/5:rm " + tag + "\r"}, []string{"\r\n@5/0:NACK\r\n>", okay5}},
		"rfp-survives":      {[]string{"@0/5:rfp 0\r", "@0/5:rst\r", "swipe 5 " + tag}, []string{"", rests(1)}},
		"unset-pins-report": {[]string{"pin 5 2 1"}, []string{"", "@5/0:X:2:1 \r\n>"}},
		"rest-period":       {[]string{"rest 5 " + tag}, []string{rests(5), rests(20), rests(10), rests(2), rests(1)}},
		"early-command":     {[]string{"@0/5:ctl\r@0/5:did\r"}, []string{okay5, okay5 + "\r\n@5/0:5\r\n>"}},
		"swipe-space":       {[]string{"swipe 5 " + tag}, []string{rests(1), "@5/0:T: NACK 1 2 3 4 5\r\n>"}},
		"stray-prompt":      {[]string{"rfp 5 0"}, []string{"@5/0:X:P:0 \r\n>", "@5/0:X:P:0> \r\n>"}},
		"ctl-time":          {[]string{"@0/5:ctl\r"}, []string{okay5, okay5, ""}},
		"gio-spaces":        {[]string{"@0/5:gio 1 2\r"}, []string{"\r\n@5/0:00\r\n>", "\r\n@5/0:0 0\r\n>"}},
		"tag-padding":       {[]string{"swipe 5 " + tag}, []string{rests(1), "@5/0:T:NACK 001 002 003 004 005\r\n>"}},
		"line-end":          {[]string{"@0/5:bp 1\r"}, []string{okay5, "\r@5/0:ACK\r>", "\n@5/0:ACK\n>"}},
		"at-restarts":       {[]string{`hear 5 ">"`, "@0/5:bp 1\r"}, []string{"", okay5}},
		"readers-send-to":   {[]string{"add 7", "@0/5:bp 1\r"}, []string{"", okay5}},
		"gateway-repeats":   {[]string{"lossy?"}, []string{"5 in 10 arrive", "9 in 10 arrive"}},

		// These give what a test can see, and the host can't.
		"ap-survives":     {[]string{"@0/5:ap 1:0:100\r", "@0/5:rst\r", "pin?"}, []string{"autopulse 1", "unset 0"}},
		"disarm-survives": {[]string{"@0/5:ap 1:0:100\r", "@0/5:sio 1:0\r", "@0/5:rst\r", "pin?"}, []string{"autopulse 1", "unset 0"}},
		"ap-idles":        {[]string{"@0/5:sio 1:1\r", "@0/5:ap 1:1:100\r", "pin?"}, []string{"autopulse 0", "autopulse 1"}},
		"rest-refires":    {[]string{"@0/5:st " + tag + "\r", "@0/5:ap 1:1:300\r", "rest 5 " + tag, "pin?"}, []string{"autopulse 1", "autopulse 0"}},
		"cb-order":        {[]string{"@0/5:cb 3\r", "baud?"}, []string{"19200", "115200"}},
		"rtr-junk":        {[]string{"@0/5:rtr\r", "junk?"}, []string{"true", "false"}},
		"event-in-list":   {[]string{"split?"}, []string{"true", "false"}},
		"wear-limit":      {[]string{"worn?"}, []string{"false", "true"}},
	}
	for _, quirk := range AllQuirks() {
		c := cases[quirk.Name]
		if len(c.answers) != len(quirk.Values) {
			t.Fatalf("quirk %s has %d values and %d answers", quirk.Name, len(quirk.Values), len(c.answers))
		}
		for i, value := range quirk.Values {
			var quirks, again Quirks
			if err := quirks.Set(quirk.Name + "=" + value); err != nil || (i == 0) != (quirks == Quirks{}) {
				t.Fatalf("%s=%s: %v, %+v", quirk.Name, value, err, quirks)
			}
			if i > 0 && (again.Set(quirks.String()) != nil || again != quirks) {
				t.Errorf("%q doesn't read back", quirks)
			}
			n := New(Config{Readers: bpanReaders(5), Quirks: quirks})
			r, got := &rig{t: t, device: n}, ""
			for _, step := range c.script {
				got = quirkStep(r, n, step, got)
			}
			if got != c.answers[i] {
				t.Errorf("%s=%s gave %q, want %q", quirk.Name, value, got, c.answers[i])
			}
		}
	}
}

func quirkStep(r *rig, n *Network, step, previous string) string {
	state, _ := n.Reader(5)
	switch step {
	case "pin?":
		return fmt.Sprint(state.Pins[0].Mode, " ", state.Pins[0].Level)
	case "baud?":
		return fmt.Sprint(state.Baud)
	case "junk?":
		before, booted := strings.CutSuffix(previous, boot1)
		return fmt.Sprint(booted && isJunk(before))
	case "split?":
		n.readers[0].tags = fullList()
		r.do("@0/5:ls\r")
		got := r.wait(50 * ms)
		r.do("swipe 5 1 2 3 4 5")
		return fmt.Sprint(strings.Index(got+r.wait(2*time.Second), "@5/0:T:") == packetSize)
	case "lossy?":
		r.do("radio loss 0.5")
		for range 2000 {
			r.do("@0/5:ap 1:1:1\r")
			r.wait(time.Second)
		}
		state, _ = n.Reader(5)
		return fmt.Sprint((state.Writes.Ap+100)/200, " in 10 arrive")
	case "worn?":
		for range 10_000 {
			r.expect("@0/5:ap 1:1:1\r", okay5)
		}
		r.expect("@0/5:st 1 2 3 4 5\r", okay5)
		state, _ = n.Reader(5)
		return fmt.Sprint(len(state.Tags) == 0)
	}
	r.do(step)
	return r.wait(time.Second)
}

func TestFullListAndWrites(t *testing.T) {
	n := New(Config{Readers: []ReaderConfig{{ID: 1, Tags: fullList()}}})
	(&rig{t: t, device: n}).expect(
		"st 1 2 3 4 5\r", refused, "sav 1", "", "swipe 1 1 2 3 4 5", "ST:NACK 1 2 3 4 5\r\n>", "sv\r", refused,
		"st 200 201 202 203 0\r", okay, "rm 200 201 202 203 0\r", okay, "rm 200 201 202 203 0\r", refused, "st 1 2 3 4 5\r", okay,
		"ap 1:1:5\r", okay, "ap 1:1:5\r", okay, "sio 1:0\r", okay, "ap 1:1:5\r", okay)
	state, _ := n.Reader(1)
	if state.Writes != (Writes{3, 2, 3}) || state.Needless != (Writes{2, 1, 1}) {
		t.Errorf("writes %+v, needless %+v", state.Writes, state.Needless)
	}
}

func TestAutopulseAndWhatEndsIt(t *testing.T) {
	var pins, commands []string
	var fired []bool
	r := &rig{t: t, device: New(Config{
		Readers: []ReaderConfig{{ID: 1, Tags: []Tag{blue}}}, Unpaced: true,
		OnPin: func(e PinEvent) {
			pins = append(pins, fmt.Sprint(e.At, " ", e.Cause, " ", e.Level, e.Driven, e.Changed, e.Tag == blue))
		},
		OnSwipe:   func(e SwipeEvent) { fired = append(fired, e.Fired) },
		OnCommand: func(e CommandEvent) { commands = append(commands, e.Command) },
	})}
	const swipe = "swipe 1 01026F6C3A"
	for _, step := range []string{
		"ap 1:1:1500\r", swipe, swipe, "swipe 1 1 2 3 4 5", swipe, "sio 1:1\r", swipe,
		"ap 1:1:1500\r", "gio 1\r", swipe, "ap 1:0:1500\r", "power 1 off", "power 1 on",
	} {
		r.do(step)
		r.wait(time.Second)
	}
	want := []string{
		"0s ap 0 true true false", "1s autopulse 1 true true true", "2s autopulse 1 true false true",
		"3.5s end of autopulse 0 true true true", "4s autopulse 1 true true true", "5s sio 1 true false false",
		"7s ap 0 true true false", "8s gio 0 false true false", "10s ap 1 true true false",
		"11s power 0 false true false", "12.1s boot 1 true true false",
	}
	if !slices.Equal(pins, want) {
		t.Errorf("pins:\n%s", strings.Join(pins, "\n"))
	}
	if !slices.Equal(fired, []bool{true, true, false, true, false, false}) || len(commands) != 5 || commands[1] != "sio 1:1" {
		t.Errorf("fired %v, commands %q", fired, commands)
	}
}

func TestFactoryResetForgetsAll(t *testing.T) {
	n := New(Config{Readers: []ReaderConfig{{ID: 5, BPAN: true, Baud: 19200, Tags: fullList()}}, Baud: 19200})
	r := &rig{t: t, device: n}
	r.expect("@0/5:ap 1:1:5\r", okay5, "@0/5:rfp 0\r", okay5)
	r.do("@0/5:rtr\r")
	r.wait(time.Second)
	got, _ := n.Reader(1)
	want, _ := New(Config{Readers: []ReaderConfig{FactoryReader()}}).Reader(1)
	if got.summary() != want.summary() || got.Pins != want.Pins {
		t.Errorf("after rtr: %v", got)
	}
}

func TestSharedNetwork(t *testing.T) {
	r := &rig{t: t, device: New(Config{Readers: append(bpanReaders(5, 5), ReaderConfig{ID: 9, BPAN: true, Type: "Relay"})})}
	r.expect("@0/5:bp 1\r", okay5+okay5, "@\r@0/9:ls\r", "\r\n@9/0:NACK\r\n>",
		"@\r@0:ping\r", pong5+">"+pong5+">@9: #Relay:9:1.0.0:(c)2010 RoboticsConnection.com\r\n>")
}

func TestBadLines(t *testing.T) {
	n := New(Config{Readers: bpanReaders(5)})
	for line, want := range map[string]string{
		"open 5": "unknown word", "swipe": "swipe ID TAG", "swipe 6 1 2 3 4 5": "no reader 6", "swipe 255 x": "1 to 254",
		"swipe 5 1 2 3 4 256": "not a tag", "swipe 5 0040856634": "write card 0040856634", "swipe 5 card 9999999999": "not a tag",
		"pin 5 5 1": "pin ID PIN", "power 5": "off|on", "radio loss 10": "0.1", "radio loss NaN": "0 to 1",
		"radio delay -1s": "0 to 1m", "raw T": "quoted", "show 6": "no reader 6",
	} {
		if err := n.Do(0, line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q in it", line, err, want)
		}
	}
}
