//go:build e2e

package tools

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// toolsMark is the first thing that a tool sends when it opens the port.
const toolsMark = "?\r"

func TestDoctorWithoutAGatewayLeavesNoTrace(t *testing.T) {
	t.Parallel()
	site := rig.NewSite(t, sim.Config{Readers: rig.BPAN(5, 7)})
	want(t, site.Run("doctor"), 0, "ok port", "ok baud rate 9600", "ok mode BPAN", "reader 5 lost", "reader 7 lost",
		"ok ids", "ok broker", "ok round trip", "ok data folder", "ok clock", "No check failed")
	rig.Says(t, site.Readers.FromHost(), toolsMark)
	if _, err := os.Stat(site.Setting("REDBEE_DATA_DIR")); err == nil {
		t.Error("it made the data folder")
	}
	site.Sub.WaitCount("redbee/bridge/doctor/+", 1)
	rig.Equal(t, "retained messages", len(site.Broker.Subscribe(t, "#").Messages("redbee/#")), 0)
}

func TestDoctorAsksARunningGateway(t *testing.T) {
	t.Parallel()
	site := rig.StartSite(t, []int{5})
	want(t, site.Run("doctor"), 0, "is running", "the gateway has", "reader 5 lost", "ok round trip", "database is sound")
	for _, status := range site.Sub.Messages("redbee/bridge/status") {
		rig.Equal(t, "the gateway's status", status.Payload, "online")
	}
}

// A TCP port has no lock, so here only the doctor's own care keeps it off the line.
func TestDoctorNeverOpensAGatewaysPort(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{Readers: rig.BPAN(5, 7, 7)})
	gateway := rig.StartGateway(t, readers.Setting(), "REDBEE_HTTP_PASSWORD=for the test")
	gateway.WaitOnline(5, 7)
	want(t, gateway.Run("doctor"), 1, "FAIL ids Two readers have the id 7", "ok round trip", "1 of the checks failed")
	for setting, fix := range map[string]string{
		"REDBEE_HTTP_PASSWORD=another one":         "correct REDBEE_HTTP_PASSWORD",
		"REDBEE_HTTP_LISTEN=" + rig.FreeAddress(t): "set REDBEE_HTTP_LISTEN to its address",
		"REDBEE_HTTP_LISTEN=off":                   "REDBEE_HTTP_LISTEN is off",
	} {
		for _, tool := range []string{"doctor", "console"} {
			want(t, rig.Run(t, rig.Command(t, append(gateway.Settings, setting), tool)), 1, fix)
		}
	}
	if strings.Contains(readers.FromHost(), toolsMark) {
		t.Fatal("a tool opened the port")
	}
}

func TestDoctorLeavesALockedPortAlone(t *testing.T) {
	t.Parallel()
	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	rig.StartGateway(t, readers.Setting()).WaitOnline(5)
	want(t, rig.NewGateway(t, readers.Setting()).Run("doctor"), 1, "FAIL port", "in use by another program")
	if strings.Contains(readers.FromHost(), toolsMark) {
		t.Fatal("it opened the port")
	}
}

func TestDoctorNamesTheFix(t *testing.T) {
	t.Parallel()
	passwords := rig.WriteFile(t, "passwords", "redbee:right\n")
	rig.Must(t, exec.Command(rig.Need(t, "mosquitto_passwd"), "-U", passwords).Run())
	broker := rig.StartBroker(t, "password_file "+passwords, "acl_file "+rig.WriteFile(t, "acl", "user redbee\ntopic read redbee/#\n"))
	doctor := func(password string) rig.Result {
		return rig.NewGateway(t, broker.Setting(), "REDBEE_MQTT_USERNAME=redbee", "REDBEE_MQTT_PASSWORD="+password).Run("doctor")
	}
	want(t, doctor("wrong"), 1, "FAIL port", "plug in the adapter", "FAIL broker", "wrong user name or password")
	want(t, doctor("right"), 1, "ok broker", "FAIL round trip", "read and write redbee/#")
	want(t, rig.StartGateway(t).Run("doctor", "--json"), 1, `{"check":"port","status":"fail","text":"serial port`)
}
