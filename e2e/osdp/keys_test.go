//go:build e2e && linux

package osdp

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/osdp/peers"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
	"github.com/redbee-rfid/redbee/internal/serial/capture"
)

func TestKilledWhileItSetsAKey(t *testing.T) {
	t.Parallel()
	for name, arrives := range map[string]bool{"the key arrives": true, "the key is lost": false} {
		t.Run(name, func(t *testing.T) {
			s := startSite(t)
			r := s.plug(newReader(1))
			s.bus.Carry(func(f wire.Frame) []byte {
				if f.Code == wire.KEYSET {
					if s.Kill(); !arrives {
						return nil
					}
				}
				return f.Bytes()
			})
			if _, err := s.TryCall("readers/add", s.addition(1)); err == nil {
				t.Fatal("the add has ended")
			}
			s.bus.Carry(wire.Frame.Bytes)
			if arrives {
				s.waitDid(r, "key ", 1)
			}
			s.crash()
			s.Start()
			s.MustCall("readers/add", s.addition(1))
			s.WaitOnline(101)
			rig.Equal(t, "encrypted", s.Reader(101).Encrypted, true)
			rig.Equal(t, "keys sent", len(r.Did("key ")), 1)
		})
	}
}

func TestAnImpostorGetsNothing(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		serial       int
		key, problem string
	}{
		"under the default key": {7001, peers.Install, "key"},
		"without encryption":    {7001, peers.NoKey, "encrypt"},
		"another serial number": {9999, peers.Install, "serial number"},
	} {
		t.Run(name, func(t *testing.T) {
			s := startSite(t)
			genuine := s.door(newReader(1))
			s.allow(blueName, 101)
			genuine.Stop()
			var once sync.Once
			s.bus.Carry(func(f wire.Frame) []byte {
				if f.Security == wire.Challenging && f.Detail[0] == wire.UseDefaultKey {
					once.Do(func() { t.Error("the default key was tried") })
				}
				return f.Bytes()
			})
			impostor := s.plug(peers.Config{Address: 1, Serial: c.serial, Key: c.key})
			impostor.Type("card %s", blue)
			s.WaitProblems(c.problem)
			s.wantRefused("readers/command", api.Command{DID: 101, Cmd: "open"}, api.CodeOffline, c.problem)
			s.crash()
			s.Start()
			s.WaitProblems(c.problem)
			if doctor := s.Run("doctor"); doctor.Status != 1 || !strings.Contains(doctor.Stdout, c.problem) {
				t.Errorf("the doctor says: %s", doctor.Stdout)
			}
			if did, swipes := impostor.Did(""), s.sub.Messages("redbee/101/+/swipe"); len(did)+len(swipes) > 0 {
				t.Errorf("it did %v, and gave %v", did, swipes)
			}

			impostor.Stop()
			genuine = s.plug(genuine.Config())
			s.waitReady(101)
			s.wantOpens(genuine)
			s.WaitProblems()
		})
	}
}

func TestAKeyOutlastsForgettingReplacingAndARestore(t *testing.T) {
	s := startSite(t)
	backup := filepath.Join(t.TempDir(), "before.db")
	s.MustRun("backup", backup)
	r := s.door(newReader(1))

	s.MustCall("readers/forget", `{"did":101}`)
	s.MustCall("readers/add", s.addition(1))

	spare := s.plug(newReader(2))
	replacement := s.addition(2)
	replacement.DID, replacement.Replace = 101, true
	s.WaitOnline(101)
	s.MustCall("readers/add", replacement)
	s.WaitOnline(101)
	s.MustCall("readers/forget", `{"did":101}`)

	s.Stop()
	s.MustRun("restore", backup, "--yes", "--wiring")
	s.Start()
	s.MustCall("readers/add", s.addition(1))
	s.MustCall("readers/add", s.addition(2))
	s.WaitOnline(101, 102)
	rig.Equal(t, "keys sent", len(r.Did("key "))+len(spare.Did("key ")), 2)
}

func TestAddsThatNeedMore(t *testing.T) {
	s := startSite(t)
	const key = "9f2c41d07be3586a1c0d94e7b2f6a853"
	keyed, plain := s.plug(peers.Config{Address: 1, Key: key}), s.plug(peers.Config{Address: 2, Serial: 2, Key: peers.NoKey})

	s.MustCall("readers/add", `{"kind":"osdp","dry_run":true,"address":1,"port":"`+s.bus.Path()+`"}`)
	rig.Equal(t, "replies in a dry run", len(keyed.Delays()), 0)
	s.wantRefused("readers/add", s.addition(3), api.CodeOffline, "no reader answers at address 3")

	addition := s.addition(1)
	s.wantRefused("readers/add", addition, api.CodeInvalid, "has a key already")
	addition.Key = strings.Repeat("ab", 16)
	s.wantRefused("readers/add", addition, api.CodeInvalid, "has another key")
	addition.Key = key
	s.MustCall("readers/add", addition)
	addition.DID, addition.Port = 110, s.bus.Path()
	s.wantRefused("readers/add", addition, api.CodeExists, "101")

	addition = s.addition(2)
	s.wantRefused("readers/add", addition, api.CodeInvalid, "refuses to encrypt")
	addition.Insecure = true
	s.MustCall("readers/add", addition)
	s.waitPolled(102)
	rig.Equal(t, "encrypted", s.Reader(102).Encrypted, false)
	rig.Equal(t, "the card", s.swipe(plain, blue).Credential, blueName)
	rig.Equal(t, "keys sent", len(keyed.Did("key ")), 0)
	rig.Says(t, s.Run("doctor").Stdout, "reader 101", "reader 102", "not encrypted")

	// With no gateway, the doctor tries them itself. It gives no key to one that was reset.
	s.Stop()
	rig.Says(t, s.MustRun("doctor"), "reader 101, osdp on "+s.bus.Path()+"@9600, can be used")
	keyed.Stop()
	reset := s.plug(peers.Config{Address: 1, Key: peers.Install})
	rig.Says(t, s.Run("doctor").Stdout, "FAIL  readers      reader 101", "key", "ok    readers      reader 102")
	rig.Equal(t, "what the doctor had it do", len(reset.Did("")), 0)
}

func TestACaptureHasTheBusButNotTheKey(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bus.txt")
	s := startSite(t, "REDBEE_CAPTURE_FILE="+path)
	s.door(newReader(1))
	s.Stop()
	files, err := os.ReadDir(filepath.Dir(path))
	rig.Must(t, err)
	codes := map[wire.Code]int{}
	for _, file := range files {
		recorded, err := capture.Load(filepath.Join(filepath.Dir(path), file.Name()))
		rig.Must(t, err)
		var decoder wire.Decoder
		for _, record := range recorded.Records {
			for _, f := range decoder.Feed(record.Data) {
				codes[f.Code]++
			}
		}
	}
	if codes[wire.POLL] == 0 || codes[wire.PDID] == 0 || codes[wire.KEYSET] > 0 {
		t.Errorf("it has %v", codes)
	}
}
