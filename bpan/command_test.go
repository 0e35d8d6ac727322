package bpan

import (
	"strings"
	"testing"
)

var typedCommands = map[string]string{
	"FW\r\n": "fw", "  sio  1:1\t2:0 ": "sio 1:1 2:0", "SIO 1 : 1": "sio 1:1", "ap 4:0:65535": "ap 4:0:65535", "gio 3 1": "gio 3 1",
	"st 01026F6C3A": "st 128 64 246 54 92", "rm 1,2,3,4,5": "rm 1 2 3 4 5", "did": "did", "did 254": "did 254", "cb 5": "cb 5",
	"bp 0": "bp 0", "rfp 1": "rfp 1", "xb 1": "xb 1", "Ping": "ping", "ls": "ls", "ctl": "ctl", "sv": "sv", "del": "del", "rst": "rst", "rtr": "rtr",
}

func TestParseCommandWritesItAnew(t *testing.T) {
	for text, want := range typedCommands {
		if cmd, err := ParseCommand(text); err != nil || cmd.String() != want {
			t.Errorf("ParseCommand(%q) = %q, %v; want %q", text, cmd, err, want)
		}
	}
}

func TestParseCommandShowsTheRightForm(t *testing.T) {
	for text, want := range map[string]string{
		"": "empty", "fw\rrtr": "one command", "open": "not a command", "@0/5:fw": "not a command", "fw 1": "as fw",
		"sio": "sio PIN:LEVEL", "sio 5:1": "sio PIN:LEVEL", "sio 1:2": "sio PIN:LEVEL", "sio 1:1 1:0": "sio PIN:LEVEL", "sio 1": "sio PIN:LEVEL",
		"gio 0": "gio PIN", "ap 1:1:65536": "ap PIN", "ap 1:1:5 2:1:5": "ap PIN", "did 0": "1 to 254", "did 255": "1 to 254",
		"cb 6": "0 to 5", "bp": "bp 0 or", "xb -1": "xb 0 or", "st": "st TAG", "st 0040856634": "uid or a printed number",
	} {
		if _, err := ParseCommand(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseCommand(%q): %v; want %q", text, err, want)
		}
	}
}

func FuzzParseCommand(f *testing.F) {
	for text := range typedCommands {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cmd, err := ParseCommand(text)
		if err != nil {
			return
		}
		wire := cmd.String()
		if strings.Trim(wire, "abcdefghijklmnopqrstuvwxyz0123456789 :") != "" {
			t.Errorf("%q goes on the wire as %q", text, wire)
		}
		if again, err := ParseCommand(wire); err != nil || again.String() != wire {
			t.Errorf("%q comes back as %q, %v", wire, again, err)
		}
	})
}
