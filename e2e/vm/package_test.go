//go:build e2e && vm && linux

package vm

import (
	"regexp"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	mainPID = "systemctl show --value --property MainPID redbee"
	// running prints the version of the process, which may differ from that of the file.
	running = "/proc/$(" + mainPID + ")/exe version"
)

func TestPackage(t *testing.T) {
	m := newMachine(t, sim.FactoryReader())
	m.prelude = "cd /share/new"
	output := m.follow("apt install")
	printed := regexp.MustCompile(`with the password (\w{20})\s`).FindStringSubmatch(output)
	if printed == nil {
		t.Fatalf("the installation printed no password:\n%s", output)
	}
	m.sh("stat -c '%a %U' /etc/redbee.env", "600 root")
	m.sh("udevadm settle; udevadm info /dev/ttyUSB0", "ftdi_sio", "ID_MM_DEVICE_IGNORE=1")
	m.sh("echo " + trustClock + " >>/etc/redbee.env")
	// The service has met the reader under the factory's id by now.
	rig.Says(t, m.follow("sudo redbee setup"), "Reader 5 is ready", "redbee readers forget 1")

	m.prelude = "cd /root; export REDBEE_HTTP_PASSWORD=" + printed[1] + apiWith(printed[1])
	m.sh("redbee readers forget 1")
	m.makeDoor()
	m.sh("curl -s -o /dev/null -w '%{http_code}' -d {} localhost:8080/api/status", "401")
	m.follow("runuser -u redbee redbee doctor")
	m.replug()
	m.backUpAndRestore(m.manual("backups.md", "sudo REDBEE_DATA_DIR"),
		"systemctl stop redbee; REDBEE_DATA_DIR=/var/lib/redbee redbee restore redbee-copy.db; systemctl start redbee")

	// From one package to the next.
	settings, before := m.sh("sha256sum /etc/redbee.env"), m.sh(mainPID)
	m.sh("apt install --reinstall -y /share/new/redbee_*.deb")
	m.sh("sha256sum /etc/redbee.env", settings)
	if m.sh(mainPID) == before {
		t.Fatal("the upgrade left the old process running")
	}
	m.awaitReader()

	// The watchdog replaces a gateway that hangs.
	m.sh("kill -STOP $(" + mainPID + ")")
	m.await("journalctl -u redbee -n 2000", "Watchdog timeout")
	m.awaitReader()
	m.expectOpens()

	m.blockAndCutPower()
	m.sh("apt purge -y redbee; test ! -e /etc/redbee.env; test -s /var/lib/redbee/redbee.db; ! pgrep -x redbee")
}

func TestPackageUpgradesTheLastRelease(t *testing.T) {
	m := newMachine(t, rig.BPAN(5)[0])
	m.prelude = "cd /share/old; export REDBEE_HTTP_PASSWORD='a page $ecret'" + apiWith("a page $ecret")
	m.follow("useradd", "install redbee /usr/local", "644 redbee.service", "644 99-redbee.rules", "600 redbee.env")
	m.sh(`sed -i "s/^REDBEE_HTTP_PASSWORD=.*/REDBEE_HTTP_PASSWORD='$REDBEE_HTTP_PASSWORD'/" /etc/redbee.env`)
	m.follow("systemctl enable")
	m.makeDoor()
	m.sh(running, "redbee 0.1.0")

	settings := m.sh("sha256sum /etc/redbee.env")
	m.sh("cd /share/new; "+m.manual("package.md", "apt install"), "Settings and data are kept")
	m.sh("sha256sum /etc/redbee.env", settings)
	m.sh(running, "redbee 0.2.0")
	m.sh("redbee version", "redbee 0.2.0")
	m.sh("readlink -e /etc/systemd/system/multi-user.target.wants/redbee.service", "/usr/lib/systemd/system/redbee.service")
	m.awaitReader()
	m.expectOpens()
}
