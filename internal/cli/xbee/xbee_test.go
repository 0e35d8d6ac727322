package xbee

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const testKey Key = "00112233445566778899AABBCCDDEEFF"

// setUp runs in virtual time. A command that starts with lose never reaches the module.
func setUp(t *testing.T, settings map[string]string, wish Wish, approve func() error, lose string) (sim.XBeeState, string, error) {
	return setUpModule(t, sim.XBeeConfig{Settings: settings}, wish, approve, lose)
}

func setUpModule(t *testing.T, config sim.XBeeConfig, wish Wish, approve func() error, lose string) (state sim.XBeeState, said string, err error) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		module := sim.NewXBee(config)
		server := sim.NewServer(module)
		go server.Run(ctx)
		open := func(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
			port, err := server.Open(ctx, baud)
			return forgetful{port, lose}, err
		}
		var text strings.Builder
		err = Setup(ctx, open, Rates(9600), wish, approve, &prompt.Dialog{Out: &text, Err: &text})
		server.With(func(time.Duration) { state = module.State() })
		said = fmt.Sprint(text.String(), err)
	})
	if strings.Contains(said, string(testKey[2:])) {
		t.Errorf("the key is in:\n%s", said)
	}
	return state, said, err
}

// forgetful turns one command into a bare AT, which gets OK and does nothing.
type forgetful struct {
	io.ReadWriteCloser
	command string
}

func (f forgetful) Write(p []byte) (int, error) {
	if f.command != "" && strings.HasPrefix(string(p), f.command) {
		p = []byte("AT\r")
	}
	return f.ReadWriteCloser.Write(p)
}

func agree() error { return nil }

func TestModuleAtAnyRateAndModeIsSetUp(t *testing.T) {
	wish := Wish{Network: new(uint64(0x7A31)), Channel: 15, Baud: 9600, Key: testKey}
	want := map[string]string{"ID": "7A31", "CH": "F", "DH": "0", "DL": "FFFF", "BD": "3", "AP": "0", "EE": "1", "KY": string(testKey[2:])}
	slowly := func() error { time.Sleep(time.Minute); return nil } // longer than command mode lasts
	for code := range rates {
		state, said, err := setUp(t, map[string]string{"BD": fmt.Sprint(code), "AP": fmt.Sprint(code % 3), "DH": "13A200"}, wish, slowly, "")
		for name, value := range want {
			if err != nil || state.Saved[name] != value || state.Active[name] != value || state.Writes != 1 || state.CommandMode {
				t.Fatalf("BD %d: %s is not %s in %+v\n%s", code, name, value, state, said)
			}
		}
		if !strings.Contains(strings.Join(strings.Fields(said), " "), "ID network id 3332 7A31 CH channel 12 (0xC) 15 (0xF)") {
			t.Fatalf("the old and new values are not in:\n%s", said)
		}
	}
}

func TestEachRoleGetsItsAddressesAndLeftoversAreCleared(t *testing.T) {
	secondHand := map[string]string{"MM": "2", "A1": "6", "CE": "1", "SM": "4", "MY": "1AB", "RR": "6", "DH": "13A200", "DL": "4049E0EC", "SL": "5"}
	for role, want := range map[Role]string{
		RoleGateway: "DH=0 DL=FFFF MY=0 RR=1",
		RoleReader:  "DH=0 DL=0 MY=6 RR=0",
		RoleAny:     "DH=0 DL=FFFF MY=1AB RR=6",
		"":          "DH=0 DL=FFFF MY=1AB RR=6",
	} {
		state, said, err := setUp(t, secondHand, Wish{Role: role}, agree, "")
		for setting := range strings.FieldsSeq(want + " MM=0 A1=0 CE=0 SM=0") {
			if name, value, _ := strings.Cut(setting, "="); err != nil || state.Saved[name] != value {
				t.Errorf("for %q, %s is %s, want %s\n%s", role, name, state.Saved[name], value, said)
			}
		}
	}
}

func TestAZigbeeModuleIsRefused(t *testing.T) {
	state, said, err := setUpModule(t, sim.XBeeConfig{Zigbee: true}, Wish{Network: new(uint64(1))}, agree, "")
	if err == nil || !strings.Contains(said, "Zigbee") || state.Writes != 0 || state.CommandMode {
		t.Errorf("got %+v\n%s", state, said)
	}
}

func TestNothingIsWritten(t *testing.T) {
	untouched := sim.NewXBee(sim.XBeeConfig{Settings: map[string]string{"DL": "FFFF"}}).State()
	for want, c := range map[string]struct {
		wish    Wish
		approve func() error
	}{
		"Nothing to change": {Wish{Baud: 9600, Channel: 12}, nil},
		"declined":          {Wish{Key: testKey}, func() error { return errors.New("declined") }},
		"channels 12 to 23": {Wish{Key: testKey, Network: new(uint64(1)), Channel: 27}, agree},
	} {
		state, said, _ := setUp(t, map[string]string{"DL": "FFFF"}, c.wish, c.approve, "")
		if !strings.Contains(said, want) || state.Writes != 0 || state.CommandMode || !maps.Equal(state.Active, untouched.Active) {
			t.Errorf("want %q and no change, got %+v\n%s", want, state, said)
		}
	}
}

func TestValuesThatWereNotSavedAreNoticed(t *testing.T) {
	if _, said, err := setUp(t, nil, Wish{Channel: 20}, agree, "ATWR"); err == nil || !strings.Contains(said, "its channel is 12 (0xC), not 20 (0x14)") {
		t.Fatal(said)
	}
}

func TestSilenceIsExplained(t *testing.T) {
	if _, said, err := setUp(t, map[string]string{"GT": "CE4"}, Wish{}, agree, ""); err == nil || !strings.Contains(said, "guard time") {
		t.Fatal(said)
	}
}

func TestKeyFile(t *testing.T) {
	path, key := filepath.Join(t.TempDir(), "key"), NewKey()
	if err := key.Save(path); err != nil {
		t.Fatal(err)
	}
	if NewKey().Save(path) == nil {
		t.Error("a key was overwritten")
	}
	if read, err := ReadKey(path); err != nil || read != key || key == NewKey() {
		t.Errorf("the key didn't come back, or isn't random: %v", err)
	}
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("its mode is %v", info.Mode())
	}
}

func TestParsing(t *testing.T) {
	if key, err := ParseKey("\uFEFF0x00112233 44556677 8899aabb ccddeeff\r\n"); key != testKey {
		t.Error(err)
	}
	for _, bad := range []Key{"", testKey[1:], testKey + "0", testKey[:29] + ",RE", Key(strings.Repeat("0", 32))} {
		if _, err := ParseKey(string(bad)); err == nil || strings.Contains(err.Error(), "2233") {
			t.Errorf("key %q: %v", string(bad), err)
		}
	}
	for text, want := range map[string]uint64{"11": 11, "012": 12, "0x1A": 26, "10": 0, "27": 0, "C": 0} {
		if got, _ := ParseChannel(text); got != want {
			t.Errorf("channel %s is %d, want %d", text, got, want)
		}
	}
	for text, valid := range map[string]bool{"0": true, "0xfffe": true, "FFFF": false, "10000": false, "home": false} {
		if _, err := ParseNetwork(text); (err == nil) != valid {
			t.Errorf("network %s: %v", text, err)
		}
	}
}
