package console

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/sim"
)

var network = []sim.ReaderConfig{{ID: 5, BPAN: true, BootPrompt: true}, {ID: 200, BPAN: true}}

// script pipes lines to the first reader in virtual time, and types acts into the simulator after a second.
// It returns the screen, and each command that a reader got as "ID command".
func script(t *testing.T, readers []sim.ReaderConfig, lines string, acts ...string) (screen string, got []string) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		server := sim.NewServer(sim.New(sim.Config{Readers: readers, OnCommand: func(e sim.CommandEvent) {
			if !slices.Contains([]string{"fw", "ping", "@0:ping", "did"}, e.Command) && e.Command[0] != '@' {
				got = append(got, fmt.Sprint(e.ID, " ", e.Command))
			}
		}}))
		go server.Run(ctx)
		for i, act := range acts {
			time.AfterFunc(time.Duration(i+1)*time.Second, func() {
				if err := server.Do(act); err != nil {
					t.Error(err)
				}
			})
		}
		line, err := probe.Open(ctx, server.Open, bpan.Config{})
		if err != nil {
			t.Fatal(err)
		}
		defer line.Close()
		var text strings.Builder
		pipe := NewPipe(strings.NewReader(lines), &text, &text)
		err = Run(ctx, OnPort(line, time.Second, pipe), pipe, readers[0].ID)
		screen = fmt.Sprint(text.String(), "end: ", err)
	})
	return screen, got
}

func wantInOrder(t *testing.T, screen string, parts ...string) {
	t.Helper()
	rest := screen
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is not where it belongs in:\n%s", part, screen)
		}
	}
}

func TestCommandsReachTheChosenReader(t *testing.T) {
	screen, got := script(t, network, "FW\r\n\n# a comment\nst 01026F6C3A\nls\nuse 200\ngio 2 1\ndid 9\ndid\nscan\nquit\nrst\n")
	wantInOrder(t, screen, "1.0.0\nok\n", "0040856634  01026F6C3A  128 64 246 54 92", "1:  0\n2:  0\nok\n9\n", "Readers: 5, 9.", "end: <nil>")
	if want := []string{"5 st 128 64 246 54 92", "5 ls", "200 gio 1 2", "200 did 9"}; !slices.Equal(slices.Compact(got), want) {
		t.Fatalf("got %q, want %q", got, want)
	}
}

func TestRefusedLinesSendNothing(t *testing.T) {
	screen, got := script(t, network, "rtr\nctl\ncb 3\nxb 0\ndid 200\nopen\n@0/5:rst\nsio 9\nuse 300\nsio 1:1\n")
	wantInOrder(t, screen, "'force rtr'", "'force ctl'", "'force cb 3'", "'force xb 0'", "taken", "gateway's own", "prefix", "write it as sio",
		"not a reader's id", "choose a reader", "end: 10 of the lines failed")
	if got != nil {
		t.Fatalf("sent %q", got)
	}
	if _, got = script(t, network, "force ctl"); !slices.Equal(got, []string{"5 ctl"}) {
		t.Fatalf("force sent %q", got)
	}
}

func TestDirectReaderGetsNoOtherReadersCommand(t *testing.T) {
	screen, got := script(t, []sim.ReaderConfig{{ID: 1}}, "sio 1:0\nuse 2\nsio 1:1\n")
	if !slices.Equal(got, []string{"1 sio 1:0"}) {
		t.Fatalf("sent %q\n%s", got, screen)
	}
}

func TestEventsAreDecoded(t *testing.T) {
	screen, _ := script(t, network, "gio 2\nwait 20s\n",
		"rest 200 01026F6C3A", "pin 5 2 1", "lift 200", "rfp 5 0", "sav 200", "swipe 200 1 2 3 4 5", "power 5 off", "power 5 on")
	wantInOrder(t, screen, "reader 200: swipe 128 64 246 54 92 (uid 01026F6C3A, card 0040856634), not stored", "reader 5: pin 2 is 1",
		"reader 5: rf off", "reader 200: save 1 2 3 4 5", "reader 5: boot firmware 1.0.0")
	if strings.Count(screen, "01026F6C3A") != 1 {
		t.Fatalf("the resting tag is repeated:\n%s", screen)
	}
}

func TestOverlongLineIsRefused(t *testing.T) {
	screen, _ := script(t, network, strings.Repeat("x", maxLine+1))
	wantInOrder(t, screen, "end: a line is at most")
}

func TestCompletion(t *testing.T) {
	for head, want := range map[string]string{
		"he": "help ", "LO": "lock", "r": "r", "force rt": "force rtr ", "use ": "use 1", "use 12": "use 12 ", "sio f": "sio f", "zz": "zz",
	} {
		if got, _ := complete(head, []int{12, 17}); got != want {
			t.Errorf("%q became %q, want %q", head, got, want)
		}
	}
}
