//go:build e2e

package protocol

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	comebackTime = 5 * time.Second
	// absence is long enough for several tries, and for a backoff to grow past comebackTime if it could.
	absence = 8 * time.Second
)

// staysAway lets the absence pass, and wants a complaint to have been logged that many times, not more.
func staysAway(t *testing.T, gateway *rig.Gateway, complaint string, times int) {
	t.Helper()
	gateway.WaitLog(complaint)
	since := time.Now()
	rig.Eventually(t, "the absence to pass", func() bool { return time.Since(since) > absence || !gateway.Running() })
	equal(t, "log lines with "+complaint, strings.Count(gateway.Log(), complaint), times)
}

func cameBack(t *testing.T, since time.Time, online rig.Message) {
	t.Helper()
	took := online.At.Sub(since)
	t.Logf("back after %v", took)
	if took > comebackTime {
		t.Errorf("back after %v, want %v at most", took, comebackTime)
	}
}

func TestThePortIsMissingAndComesBack(t *testing.T) {
	t.Parallel()
	broker, readers := rig.StartBroker(t), rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	u := newUser(t, broker.Client)
	readers.Unplug()
	gateway := rig.StartGateway(t, readers.Setting(), broker.Setting())
	u.sub.WaitLatest("redbee/bridge/state", `"link":"down"`, "does not exist", "REDBEE_SERIAL_PORT")
	staysAway(t, gateway, "does not exist", 1)

	for range 2 {
		u.refused(5, "sio 1:1", api.CodeOffline)
		rig.Must(t, readers.Replug())
		cameBack(t, time.Now(), u.sub.WaitLatest("redbee/5/status", "online"))
		u.sub.WaitLatest("redbee/bridge/state", `"link":"up"`, `"problems":[]`)
		u.expect(5, "did", "5")
		readers.Unplug()
		u.sub.WaitLatest("redbee/5/status", "offline")
		u.sub.WaitLatest("redbee/bridge/state", `"link":"down"`)
	}
	equal(t, "on the wire", changes(readers, 5), "")
}

func TestTheBrokerIsMissingAndComesBack(t *testing.T) {
	t.Parallel()
	broker, readers := rig.NewBroker(t), rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	gateway := rig.StartGateway(t, readers.Setting(), broker.Setting())
	gateway.WaitOnline(5)
	staysAway(t, gateway, "refused the connection", 1)
	equal(t, "the log names the setting", strings.Contains(gateway.Log(), "REDBEE_MQTT_URL"), true)

	for range 2 {
		broker.Start()
		since, u := time.Now(), newUser(t, broker.Client)
		cameBack(t, since, u.sub.WaitLatest("redbee/bridge/status", "online"))
		u.sub.WaitLatest("redbee/5/status", "online")
		u.expect(5, "did", "5")
		u.sub.Kill()
		broker.Kill()
	}
}

func TestReadersBehindATCPServer(t *testing.T) {
	t.Parallel()
	inBothModes(t, func(t *testing.T, mode string, config []sim.ReaderConfig) {
		broker, readers := rig.StartBroker(t), rig.StartTCPReaders(t, sim.Config{Readers: config})
		u := newUser(t, broker.Client)
		rig.StartGateway(t, readers.Setting(), broker.Setting(), "REDBEE_MODE="+mode)
		u.mainJob(readers, 5)
		u.sub.WaitLatest("redbee/bridge/state", readers.Port)
		readers.Unplug()
		u.sub.WaitLatest("redbee/5/status", "offline")
		rig.Must(t, readers.Replug())
		cameBack(t, time.Now(), u.sub.WaitLatest("redbee/5/status", "online"))
	})
}

func TestAPortWithoutPermissionNamesTheGroup(t *testing.T) {
	t.Parallel()
	port := openWire(t, nil).path
	rig.Must(t, os.Chmod(port, 0))
	// Root may open anything, so the gateway then runs as nobody, from a folder that nobody may use.
	dir, err := os.MkdirTemp("", "redbee-e2e-")
	rig.Must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	cmd := rig.Command(t, []string{
		"REDBEE_SERIAL_PORT=" + port, "REDBEE_DATA_DIR=" + filepath.Join(dir, "data"),
		"REDBEE_HTTP_LISTEN=off", "REDBEE_MQTT_LISTEN=" + rig.FreeAddress(t),
	})
	if os.Geteuid() == 0 {
		const nobody = 65534
		program, err := os.ReadFile(rig.Binary(t))
		rig.Must(t, err)
		cmd.Args[len(cmd.Args)-1] = filepath.Join(dir, "redbee")
		syscall.ForkLock.Lock() // a fork by another test would hold the file open for writing
		err = os.WriteFile(filepath.Join(dir, "redbee"), program, 0o755)
		syscall.ForkLock.Unlock()
		rig.Must(t, err)
		rig.Must(t, os.Chown(dir, nobody, nobody))
		cmd.Path, err = exec.LookPath(cmd.Args[0])
		rig.Must(t, err)
		cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	gateway := rig.StartProcess(t, cmd)
	gateway.WaitOutput("dialout")
	equal(t, "the exit status", gateway.Stop(), 0)
}
