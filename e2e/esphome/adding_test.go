//go:build e2e && linux

package esphome_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestEachFailureToAddHasItsOwnMessage(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	_, encrypted := startResponder(t, "redbee")
	_, foreign := startResponder(t, "ring_the_bell")
	right := inBase64(rightKey)
	for message, request := range map[string]api.ReaderAddition{
		"the key is wrong":           {Port: encrypted, Key: inBase64(wrongKey)},
		"is encrypted":               {Port: encrypted, Insecure: true},
		"without the Redbee package": {Port: foreign, Key: right},
		"has no encryption":          {Port: s.board.address, Key: right},
		"already works as reader 20": {Port: s.board.address, Insecure: true},
		"mDNS":                       {Port: "shed.local", Key: right},
		"refuses the connection":     {Port: rig.FreeAddress(t), Key: right},
		"44 characters":              {Port: encrypted, Key: "hunter2"},
	} {
		request.Kind = "esphome"
		rig.Says(t, s.Call("readers/add", request).Message, message)
	}
	rig.Equal(t, "readers", len(rig.Decode[api.List[api.ReaderState]](t, s.MustCall("readers/list", nil)).Items), 1)
	rig.Equal(t, "a key is in the log or the audit", strings.Contains(s.Log()+s.MustRun("audit"), right), false)

	s.board.swipe(guest)
	s.board.await("LHL")
}

func TestADeviceThatComesBackAsAnotherGetsNoDoor(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	program, err := os.ReadFile(s.board.program)
	rig.Must(t, err)
	s.board.program = filepath.Join(t.TempDir(), "other")
	rig.Must(t, os.WriteFile(s.board.program, bytes.ReplaceAll(program, []byte("redbee-host"), []byte("redbee-barn")), 0o700))
	s.board.cutPower()
	s.WaitProblems("another device", "redbee-barn")
	time.Sleep(gatewayAway)
	s.board.swipe(keyholder)
	rig.Equal(t, "open succeeds", s.Cmd(shed, "open").OK, false)
	s.board.stays("L", 500*time.Millisecond)
	rig.Says(t, s.Run("doctor").Stdout, "another device")

	s.MustCall("readers/add", api.ReaderAddition{DID: shed, Kind: "esphome", Port: s.network.address, Insecure: true, Replace: true, Force: true})
	s.MustCall("readers/set", `{"did":20,"pins":{"1":{"role":"strike","ms":300}}}`)
	s.awaitSync()
	s.board.swipe(guest)
	s.board.await("LHL")
}

func TestAPlainSerialReaderWorksAnothersDoor(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	reader, tty := terminal(t)
	link := filepath.Join(t.TempDir(), "reader")
	request := api.ReaderAddition{DID: 21, Kind: "em4100", Port: link}
	rig.Says(t, s.Call("readers/add", request).Message, "does not exist")
	rig.Must(t, os.Symlink(tty, link))
	s.MustCall("readers/add", request)
	s.WaitOnline(21)

	for uid, frames := range map[string]string{
		"0700952F22": "\x020700952F229F\x03", "0C000621A5": "\x020C000621A58E\r\n\x03", "0F0184F20B": "\n0F0184F20B\r\n0F0184F20B\r",
	} {
		_, err := reader.WriteString(frames)
		rig.Must(t, err)
		s.WaitEvent(21, api.EventSwipe, 1, `"uid":"`+uid)
	}
	rig.Equal(t, "it takes a strike", s.Call("readers/set", `{"did":21,"pins":{"1":{"role":"strike"}}}`).OK, false)
	s.MustCall("readers/set", `{"did":21,"opens":20}`)

	// It is unplugged, and comes back.
	reader.Close()
	s.WaitProblems("reader 21", link)
	reader, tty = terminal(t)
	rig.Must(t, os.Remove(link))
	rig.Must(t, os.Symlink(tty, link))
	s.WaitOnline(21)
	_, err := reader.WriteString(frame(keyholder))
	rig.Must(t, err)
	s.board.await("LHL")
	rig.Equal(t, "the swipe's door", s.WaitEvent(21, api.EventSwipe, 1, number(keyholder)).Door, shed)
}

func TestTwoGatewaysDoNotTakeTurnsAtOneDevice(t *testing.T) {
	t.Parallel()
	s := startDoor(t)
	s.Stop()
	copied := filepath.Join(t.TempDir(), "data")
	rig.Must(t, os.CopyFS(copied, os.DirFS(s.Setting("REDBEE_DATA_DIR"))))
	s.Up(shed)
	second := rig.StartSiteWithoutLine(t, "REDBEE_DATA_DIR="+copied)
	second.WaitOnline(shed)
	s.WaitProblems("already works as reader 20")
	time.Sleep(4 * time.Second)
	rig.Equal(t, "the second gateway's losses", len(second.Events(shed, api.EventStatus, `"online":false`)), 0)
	second.Kill()
	s.WaitOnline(shed)
}
