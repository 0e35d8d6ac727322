//go:build e2e

package tools

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestSetupOnATerminalThenTheGateway(t *testing.T) {
	t.Parallel()
	readers := rig.StartReaders(t, sim.Config{Readers: []sim.ReaderConfig{{ID: 1, Baud: 4800}}})
	gateway := rig.NewGateway(t, readers.Setting())
	term := onTerminal(t, gateway.Settings, "setup")
	term.expect("the only one: 2s of 13s", "")
	term.expect("id 1, direct mode, 4800 baud", "")
	term.expect("[1]:", "5\n")
	term.expect("[y/N]", "y\n")
	term.expect("redbee readers forget 1", "")
	term.expect("Reader 5 is ready: BPAN mode, 9600 baud", "")
	term.expect("Remove its power jumper", "")
	rig.Equal(t, "the exit status", term.Wait(), 0)
	if state := readers.State(5); !state.BPAN || !state.BootPrompt || state.Baud != 9600 {
		t.Fatal(state)
	}
	gateway.Start()
	gateway.WaitOnline(5)
}

func TestSetupByFlagsBesideAGateway(t *testing.T) {
	t.Parallel()
	inUse, fresh := rig.StartTCPReaders(t, sim.Config{Readers: rig.BPAN(5)}), rig.StartReaders(t, sim.Config{Readers: rig.BPAN(3)})
	gateway := rig.StartGateway(t, inUse.Setting())
	gateway.WaitOnline(5)
	want(t, gateway.Run("setup"), 2, "no terminal", "--id 5")
	want(t, gateway.Run("setup", "--id", "255"), 2, "1 to 254")
	want(t, gateway.Run("setup", "--id", "6"), 1, "a running gateway uses the port")
	want(t, gateway.Run("setup", "xbee", "--port", inUse.Port), 1, "a running gateway uses the port")

	result := gateway.Run("setup", "--id", "6", "--direct", "--port", fresh.Port)
	want(t, result, 0, "Making sure that it is the only one...", "Reader 6 is ready: direct mode")
	if strings.Contains(result.Stderr, "\r") || fresh.State(6).BPAN {
		t.Fatalf("%q\n%v", result.Stderr, fresh.State(6))
	}
}

func TestSetupXBee(t *testing.T) {
	t.Parallel()
	link, keyFile := filepath.Join(t.TempDir(), "xbee"), filepath.Join(t.TempDir(), "xbee.key")
	module := rig.StartProcess(t, rig.Command(t, nil, "sim", "--xbee", "--baud", "115200", "--link", link, "--trace"))
	module.WaitOutput("REDBEE_SERIAL_PORT=")
	site := rig.NewGateway(t, "REDBEE_SERIAL_PORT="+link)
	args := []string{"setup", "xbee", "--network", "7a31", "--channel", "15", "--new-key", keyFile}

	want(t, site.Run(args...), 2, "ID network id 3332 7A31", "BD baud rate 115200 9600", "add --yes")
	if _, err := os.Stat(keyFile); err == nil || strings.Contains(module.Output(), "ATWR") {
		t.Fatal("something was written without a yes")
	}

	term := onTerminal(t, site.Settings, args...)
	term.expect("[gateway/reader/any]", "gateway\n")
	term.expect("each broadcast three times", "")
	term.expect("Write the new values? [y/N]", "y\n")
	term.expect("read back after a restart", "")
	saved, err := os.ReadFile(keyFile)
	rig.Must(t, err)
	key := strings.TrimSpace(string(saved))
	module.WaitOutput("ATKY" + key)
	if strings.Contains(term.text(), key) {
		t.Fatal("the key was shown")
	}
	want(t, site.Run(args...), 2, "exists already")
	want(t, site.Run("setup", "xbee", "--channel", "15"), 0, "at 9600 baud", "encryption on the same", "Nothing to change")
}

func TestTag(t *testing.T) {
	t.Parallel()
	run := func(args ...string) rig.Result { return rig.Run(t, rig.Command(t, nil, args...)) }
	want(t, run("tag", "128", "64", "246", "54", "92"), 0, "uid 01026F6C3A card 0040856634 Wiegand 26 111,27706")
	want(t, run("tag", "--json", "0040856634"), 0, `"read_as":"card"`, `"read_as":"uid"`)
	want(t, run("tag", "add"), 2, "redbee tags")
}
