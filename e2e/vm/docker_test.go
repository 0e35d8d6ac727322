//go:build e2e && vm && linux

package vm

import (
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestDocker(t *testing.T) {
	m := newMachine(t, sim.FactoryReader())
	m.sh("systemctl enable --now docker; /share/new/source/e2e/vm/base-images")
	m.subtest("addon", rig.BPAN(5)[0], (*machine).installAddon)
	m.subtest("upgrade", rig.BPAN(5)[0], (*machine).upgradeWithCompose)
	m.subtest("install", sim.FactoryReader(), (*machine).installWithCompose)
}

// useCompose has the following scripts run in the clone, with the manual's alias.
func (m *machine) useCompose() {
	m.prelude = "cd /root/redbee\n" + m.manual("docker.md", "alias redbee") + apiWith("a $ecret")
	m.follow("install -m 644 docker/udev", "cp .env.example")
	m.sh(`sed -i "s/PASSWORD=''/PASSWORD='a \$ecret'/; s|^TZ=|TZ=Europe/London|" .env; echo ` + trustClock + " >>.env")
	m.follow("docker compose build")
}

func (m *machine) installWithCompose() {
	m.sh("cp -r /share/new/source /root/redbee")
	m.useCompose()
	m.sh("docker image inspect --format '{{.Config.User}} {{.Config.Entrypoint}}' redbee-redbee", "65532:65532 [redbee]\n")
	rig.Says(m.t, m.follow("docker compose up -d", "docker compose run --rm redbee setup"), "Reader 5 is ready")
	m.awaitReader()
	m.sh("redbee readers forget 1 || true") // it is listed only if the gateway met it in time
	m.makeDoor()
	m.sh(`mosquitto_sub -u redbee -P 'a $ecret' -t redbee/5/status -C 1 -W 60`, "online")
	m.follow("docker compose exec redbee redbee doctor")
	m.await("docker compose ps redbee", "(healthy)")
}

func (m *machine) upgradeWithCompose() {
	m.sh("cp -r /share/old/source /root/redbee")
	m.useCompose()
	m.follow("docker compose up -d")
	m.makeDoor()
	m.sh("api status {}", `"version":"0.1.0"`)

	const pull = "rm -r cmd internal && cp -rT /share/new/source ."
	m.sh(strings.Replace(m.manual("docker.md", "git pull"), "git pull", pull, 1))
	m.await("api status {}", `"version":"0.2.0"`)
	m.awaitReader()
	m.expectOpens()

	m.replug()
	restore := []string{m.manual("docker.md", "compose stop"), m.manual("docker.md", "restore -"), m.manual("docker.md", "compose start")}
	m.backUpAndRestore(m.manual("backups.md", "docker compose exec"), strings.Join(restore, "; "))
	m.blockAndCutPower()
}
