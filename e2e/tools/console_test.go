//go:build e2e

package tools

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestConsole(t *testing.T) {
	t.Parallel()
	for route, greeting := range map[string]string{"port": "no gateway has it", "gateway": "Through the running gateway"} {
		t.Run(route, func(t *testing.T) {
			t.Parallel()
			readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5, 7)})
			gateway := rig.NewGateway(t, readers.Setting())
			if route == "gateway" {
				gateway.Start()
				gateway.WaitOnline(5, 7)
			}
			pipe := func(lines string, args ...string) rig.Result {
				cmd := rig.Command(t, gateway.Settings, args...)
				cmd.Stdin = strings.NewReader(lines)
				return rig.Run(t, cmd)
			}
			want(t, pipe("st 01026F6C3A\nls\n", "console", "7"), 0, "ok CARD UID TAG 0040856634")
			want(t, pipe("rtr\nfw\n", "console", "7"), 1, "type 'force rtr'", "1.0.0")
			rig.Equal(t, "tags on reader 7", len(readers.State(7).Tags), 1)

			const up = "\x1b[A"
			term := onTerminal(t, gateway.Settings, "console")
			term.expect(greeting, "")
			term.expect("no reader> ", "us\t7\r")
			term.expect("reader 7> ", "rfp ")
			readers.Type("swipe 5 01026F6C3A")
			term.expect("reader 5: swipe 128 64 246 54 92 (uid 01026F6C3A, card 0040856634), not stored", "0\r")
			term.expect("ok\r", "")
			term.expect("reader 7> ", "use 5\r")
			term.expect("reader 5> ", up+up+"\r")
			term.expect("ok\r", "")
			if readers.State(5).Antenna || readers.State(7).Antenna || slices.Contains(readers.Commands(7), "rtr") {
				t.Fatal(readers.Commands(5), readers.Commands(7))
			}
			term.expect("reader 5> ", "\x04")
			rig.Equal(t, "the exit status", term.Wait(), 0)

			term = onTerminal(t, gateway.Settings, "console", "5")
			term.expect("reader 5> ", "wait 1h\r")
			term.expect("wait 1h", "")
			if route == "gateway" {
				gateway.Stop()
				term.expect("the gateway has gone", "")
			} else {
				term.Signal(os.Interrupt)
				term.expect("interrupted", "")
			}
			rig.Equal(t, "the exit status", term.Wait(), 1)
		})
	}
}
