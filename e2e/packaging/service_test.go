//go:build e2e && linux

package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const unitFile = "docker/systemd/redbee.service"

func TestSystemdAcceptsTheUnit(t *testing.T) {
	onHost(t, func(h *host) {
		h.bind(filepath.Join(h.image.Root, "usr/local/bin"), "/usr/local/bin", true)
		h.mount("tmpfs", "/run", "tmpfs", 0, "")
		analyze := rig.Need(t, "systemd-analyze")
		// A setting that it doesn't know is only a warning.
		if said := run(t, checkout, nil, analyze, "verify", unitFile); strings.Contains(said, "redbee") {
			t.Error(said)
		}
		run(t, checkout, nil, analyze, "security", "--offline=true", "--threshold=30", unitFile)
	})
}

// The gateway does the main job under strace, and the unit must allow each call that it makes.
func TestUnitAllowsTheGatewaysSystemCalls(t *testing.T) {
	t.Parallel()
	unit := meaningfulLines(read(t, checkout, unitFile))
	allowed := map[string]bool{}
	for _, line := range unit {
		if list, ok := strings.CutPrefix(line, "SystemCallFilter="); ok {
			allow(t, allowed, strings.Fields(list))
		}
		if strings.HasPrefix(line, "ProtectClock") || strings.HasPrefix(line, "SystemCallFilter=~") {
			t.Errorf("%s may forbid what the filter allows", line)
		}
	}

	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	gateway := rig.NewGateway(t, readers.Setting(), "REDBEE_CLOCK_TRUSTED=false", "REDBEE_BACKUP_DIR="+t.TempDir())
	trace := filepath.Join(t.TempDir(), "trace")
	gateway.Binary = rig.WriteFile(t, "traced", "#!/bin/sh\nexec "+rig.Need(t, "strace")+" -Dfo "+trace+" "+unpacked(t, native)+"/redbee\n")
	rig.Must(t, os.Chmod(gateway.Binary, 0o700))
	gateway.Start()
	sub := gateway.Builtin().Subscribe(t, "redbee/#")
	gateway.WaitOnline(5)
	readers.Type(swipe)
	sub.Wait("redbee/5/events/swipe", swipeUID)
	gateway.MustCall("tags/add", `{"card":"0012345678"}`)
	gateway.Stop()

	text := read(t, trace)
	if !strings.Contains(text, "adjtimex(") {
		t.Error("the gateway never asked about the clock")
	}
	for _, call := range regexp.MustCompile(`(?m)^\d+ +(\w+)\(`).FindAllStringSubmatch(text, -1) {
		if !allowed[call[1]] {
			t.Fatalf("the unit forbids %s", call[1])
		}
	}
	for _, socket := range regexp.MustCompile(`socket\((AF_\w+)`).FindAllStringSubmatch(text, -1) {
		if !slices.ContainsFunc(unit, regexp.MustCompile(`^RestrictAddressFamilies=.*\b`+socket[1]+`\b`).MatchString) {
			t.Fatalf("the unit forbids %s", socket[1])
		}
	}
}

// allow adds system calls, and the members of systemd's groups of them.
func allow(t *testing.T, allowed map[string]bool, names []string) {
	for _, name := range names {
		if allowed[name] = true; name[0] == '@' {
			group := rig.Run(t, exec.Command(rig.Need(t, "systemd-analyze"), "syscall-filter", name))
			expect(t, group, 0, name)
			allow(t, allowed, meaningfulLines(group.Stdout)[1:])
		}
	}
}

func TestServiceSettingsNeedOnlyAPassword(t *testing.T) {
	onHost(t, func(h *host) {
		with := func(settings ...string) service {
			s := service{Environment: map[string]string{"REDBEE_MQTT_LISTEN": ""}}
			for _, line := range meaningfulLines(fillIn(read(t, checkout, "docker/systemd/redbee.env"), settings)) {
				name, value, _ := strings.Cut(line, "=")
				s.Environment[name] = strings.Trim(value, "'")
			}
			return s
		}
		expect(t, h.runToEnd(with()), 2, "REDBEE_HTTP_PASSWORD")
		gateway := h.up(with("REDBEE_HTTP_PASSWORD='a b'"))
		gateway.waitHealth(1, "no FTDI adapter")
		if pageStatus(t, outside+":8080", "a b") != 200 || rig.Listening(outside+":1883") || strings.Contains(gateway.Output(), "not a setting") {
			t.Error("want the page on the network, the broker off it, and only known settings")
		}
		gateway.Stop()
		h.up(with("REDBEE_HTTP_PASSWORD='a b'", "REDBEE_SERIAL_PORT=none")).waitHealth(0, "ok")
	})
}

func TestUdevRuleMatchesFTDIAlone(t *testing.T) {
	onHost(t, func(h *host) {
		udevadm := rig.Need(t, "udevadm")
		h.describe("ttyUSB0", "0403")
		h.describe("ttyUSB1", "10c4")
		// udevadm test acts on what it finds, so it gets nothing of the real machine's.
		h.bind(h.path("sys"), "/sys", true)
		h.bind(filepath.Join(checkout, "docker/udev"), "/etc/udev/rules.d", true)
		h.mount("tmpfs", "/usr/lib/udev/rules.d", "tmpfs", 0, "")
		h.mount("tmpfs", "/run", "tmpfs", 0, "")
		write(t, h.path("dev/null"), "")
		h.bind(h.path("dev"), "/dev", false)
		for name, want := range map[string]bool{"ttyUSB0": true, "ttyUSB1": false} {
			said := run(t, "", []string{"SYSTEMD_DEVICE_VERIFY_SYSFS=0"}, udevadm, "test", "--action=add", "/sys/class/tty/"+name)
			if rig.Contains(said, "GROUP", "0660", "ID_MM_DEVICE_IGNORE=1") != want || !strings.Contains(said, "99-redbee.rules") {
				t.Errorf("%s should match: %v\n%s", name, want, said)
			}
		}
	})
}
