//go:build e2e

package protocol

import (
	"net"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/config"
)

func TestDemo(t *testing.T) {
	t.Parallel()
	for _, usual := range []string{"127.0.0.1:1883", "127.0.0.1:8080"} {
		if listener, err := net.Listen("tcp", usual); err == nil { // else it is in use already
			defer listener.Close()
		}
	}
	dir := t.TempDir()
	cmd := rig.Command(t, []string{"HOME=" + dir, "TMPDIR=" + dir}, "demo")
	cmd.Dir = dir
	demo := rig.StartProcess(t, cmd)
	demo.WaitOutput("redbee/5/events/swipe {")

	greeting := regexp.MustCompile(`(?s)(http://\S+).*mosquitto_sub -h (\S+) -p (\d+) .*mosquitto_pub -h \S+ -p \d+ -t (\S+) -m (\S+)`)
	told := greeting.FindStringSubmatch(demo.Output())
	if told == nil || told[3] == "1883" || strings.HasSuffix(told[1], ":8080") {
		t.Fatalf("no lines to try, on other ports than the usual:\n%s", demo.Output())
	}
	u := newUser(t, rig.Client{Address: net.JoinHostPort(told[2], told[3])})
	u.sub.WaitLatest("redbee/bridge/state", `"readers":[5,7,9,11]`)
	u.client.Publish(t, told[4], told[5])
	u.sub.Wait(responses, `"ok":true`)
	demo.WaitOutput(`redbee/5/response {"cmd":"open","ok":true}`)
	equal(t, "the page is HTML", strings.Contains(get(t, told[1]), "<html"), true)

	demo.Signal(syscall.SIGINT)
	equal(t, "the exit status", demo.Wait(), 0)
	left, err := os.ReadDir(dir)
	rig.Must(t, err)
	if len(left) > 0 {
		t.Errorf("the demo left %v", left)
	}
}

func TestVersionAndHelp(t *testing.T) {
	t.Parallel()
	gateway := rig.StartGateway(t)
	version := rig.Decode[api.BridgeState](t, gateway.MustCall("status", nil)).Version
	for _, args := range []string{"version", "--version"} {
		if r := gateway.Run(args); r.Status != 0 || version == "" || !rig.Contains(r.Stdout, "redbee", version) {
			t.Errorf("%s: %+v, want version %q", args, r, version)
		}
	}
	help := gateway.Run("--help")
	equal(t, "the exit status", help.Status, 0)
	settings := rig.Decode[api.List[config.Setting]](t, gateway.MustCall("settings", nil)).Items
	equal(t, "there are settings", len(settings) > 20, true)
	for _, setting := range settings {
		equal(t, "--help has "+setting.Name, strings.Contains(help.Stdout, setting.Name), true)
	}
}

func TestExitStatus(t *testing.T) {
	t.Parallel()
	running := rig.StartGateway(t, "REDBEE_SERIAL_PROT=/dev/ttyUSB0")
	running.WaitLog("REDBEE_SERIAL_PROT")
	for _, c := range []struct {
		setting string
		args    []string
		status  int
		says    string
	}{
		{"REDBEE_MODE=radio", nil, 2, "REDBEE_MODE"},
		{"REDBEE_SERIAL_BAUD=fast", nil, 2, "REDBEE_SERIAL_BAUD"},
		{"REDBEE_HOLD_TIME=-1s", nil, 2, "REDBEE_HOLD_TIME"},
		{"REDBEE_MODE=", []string{"--nonsense"}, 2, "--help"},
		{"REDBEE_MODE=", []string{"nonsense"}, 2, "nonsense"},
		{"REDBEE_MQTT_LISTEN=" + running.Builtin().Address, nil, 1, "REDBEE_MQTT_LISTEN"},
		{"REDBEE_DATA_DIR=" + running.Setting("REDBEE_DATA_DIR"), nil, 1, running.Setting("REDBEE_DATA_DIR")},
	} {
		r := rig.NewGateway(t, c.setting).Run(c.args...)
		if r.Status != c.status || !strings.Contains(r.Stderr, c.says) || strings.Count(r.Stderr, "\n") != 1 {
			t.Errorf("%s %v: %+v, want status %d and one line with %s", c.setting, c.args, r, c.status, c.says)
		}
	}
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM} {
		running.Signal(signal)
		equal(t, "the exit status after "+signal.String(), running.Wait(), 0)
		running.Start()
	}
}
