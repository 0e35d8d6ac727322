//go:build e2e && vm && linux

// Package vm installs Redbee in a virtual machine as the manual says, and then mistreats it. Run it with .ci/vm.
// The machine has no network, and its FTDI adapter leads to a simulated reader in the test's process.
package vm

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// patience covers a boot or a build on an emulated processor.
const patience = 15 * time.Minute

type machine struct {
	t       *testing.T // the test or subtest that is running
	owner   *testing.T // the test with which the machine ends
	dir     string
	qemu    *rig.Process
	monitor *channel // QEMU's
	agent   *channel // qemu-guest-agent's
	readers *rig.Readers
	plugs   int
	prelude string // runs before each script
}

// newMachine boots a fresh copy of the disk, with a reader plugged in.
func newMachine(t *testing.T, reader sim.ReaderConfig) *machine {
	if os.Getenv("VM_MACHINE") == "" {
		t.Fatal("run these tests with .ci/vm")
	}
	m := &machine{t: t, owner: t, dir: t.TempDir()}
	m.readers = rig.StartTCPReaders(m.owner, sim.Config{Readers: []sim.ReaderConfig{reader}})
	rig.Must(t, exec.Command("cp", "--sparse=always", filepath.Join(os.Getenv("VM_MACHINE"), "disk.img"), m.dir).Run())
	m.boot()
	return m
}

func (m *machine) boot() {
	files := os.Getenv("VM_MACHINE")
	cmd := exec.Command("nice", "-n", "15", "qemu-system-x86_64", "-accel", "tcg", "-cpu", "max", "-smp", "1", "-m", "2048",
		"-nodefaults", "-nic", "none", "-display", "none", "-serial", "stdio",
		"-kernel", files+"/vmlinuz", "-initrd", files+"/initrd.img", "-append", "root=/dev/vda rw console=ttyS0 quiet mitigations=off",
		"-drive", "file=disk.img,format=raw,if=virtio", "-device", "qemu-xhci,id=xhci", "-device", "virtio-rng",
		"-virtfs", "local,mount_tag=share,security_model=none,readonly=on,path="+os.Getenv("VM_SHARE"),
		"-qmp", "unix:monitor,server=on,wait=off", "-chardev", "socket,id=agent,path=agent,server=on,wait=off",
		"-device", "virtio-serial", "-device", "virtserialport,chardev=agent,name=org.qemu.guest_agent.0")
	cmd.Dir = m.dir
	m.qemu = rig.StartProcess(m.owner, cmd)
	m.monitor, m.agent = m.connect("monitor"), m.connect("agent")
	m.monitor.call("qmp_capabilities", object{})
	m.plug()
	m.agent.call("guest-ping", object{})
	m.sh("systemctl is-system-running --wait")
}

// subtest spares a boot: it removes what an earlier one left in Docker, and plugs in another reader.
func (m *machine) subtest(name string, reader sim.ReaderConfig, test func(*machine)) {
	m.owner.Run(name, func(t *testing.T) {
		m.t, m.prelude = t, ""
		m.sh("docker ps -aq | xargs -r docker rm -f; docker volume prune -af; rm -rf /root/redbee")
		m.unplug()
		m.readers = rig.StartTCPReaders(m.owner, sim.Config{Readers: []sim.ReaderConfig{reader}})
		m.plug()
		test(m)
	})
	m.t = m.owner
}

// cutPower loses whatever the machine has not written to its disk, and boots it again.
func (m *machine) cutPower() {
	prelude := m.prelude
	m.qemu.Kill()
	m.prelude = ""
	m.boot()
	m.prelude = prelude
}

func (m *machine) plug() {
	m.plugs++
	id := fmt.Sprint("ftdi", m.plugs)
	host, port, _ := net.SplitHostPort(strings.TrimPrefix(m.readers.Port, "tcp://"))
	address := object{"type": "inet", "data": object{"host": host, "port": port}}
	m.monitor.call("chardev-add", object{"id": id, "backend": object{"type": "socket", "data": object{"addr": address, "server": false, "nodelay": true}}})
	m.monitor.call("device_add", object{"driver": "usb-serial", "id": id, "chardev": id})
}

func (m *machine) unplug() {
	id := fmt.Sprint("ftdi", m.plugs)
	m.monitor.call("device_del", object{"id": id})
	m.await("! ls /dev/ttyUSB*")
	m.monitor.call("chardev-remove", object{"id": id})
}

// start runs a Bash script in the machine, as root. The function that it returns waits for the end.
func (m *machine) start(script string) (wait func() (output string, ok bool)) {
	whole := "exec 2>&1\nset -eo pipefail\nshopt -s expand_aliases\nexport HOME=/root\n" + m.prelude + "\n" + script
	started := m.agent.call("guest-exec", object{"path": "/bin/bash", "arg": []string{"-c", whole}, "capture-output": true})
	return func() (string, bool) {
		var status struct {
			Exited   bool
			Exitcode *int   // missing after a signal
			Output   []byte `json:"out-data"`
		}
		began := time.Now()
		rig.Within(m.t, patience, script, func() bool {
			time.Sleep(min(300*time.Millisecond+time.Since(began)/3, 3*time.Second)) // each question slows the machine
			rig.Must(m.t, json.Unmarshal(m.agent.call("guest-exec-status", started), &status))
			return status.Exited
		})
		return string(status.Output), status.Exitcode != nil && *status.Exitcode == 0
	}
}

// sh runs a script that must succeed and print all the parts.
func (m *machine) sh(script string, parts ...string) string {
	m.t.Helper()
	began := time.Now()
	output, ok := m.start(script)()
	if !ok || !rig.Contains(output, parts...) {
		m.fail(script, output, parts)
	}
	m.t.Logf("%3.0f s  %s", time.Since(began).Seconds(), script)
	return output
}

// await repeats a script until it succeeds and prints all the parts.
func (m *machine) await(script string, parts ...string) {
	m.t.Helper()
	for began := time.Now(); ; time.Sleep(time.Second) {
		output, ok := m.start(script)()
		if ok && rig.Contains(output, parts...) {
			m.t.Logf("%3.0f s  until %s %q", time.Since(began).Seconds(), script, parts)
			return
		}
		if time.Since(began) > patience/3 {
			m.fail(script, output, parts)
		}
	}
}

func (m *machine) fail(script, output string, parts []string) {
	m.t.Helper()
	m.prelude = ""
	logs, _ := m.start("journalctl -n 30 -u redbee -u docker; [ ! -e /run/docker.pid ] || docker ps -aq | xargs -rn1 docker logs -n 12")()
	m.t.Fatalf("%s\nshould succeed and print %q, but printed:\n%s\n--- logs\n%s", script, parts, output, logs)
}

type object = map[string]any

// A channel speaks QMP, as both QEMU and its guest agent do.
type channel struct {
	machine *machine
	conn    net.Conn
	replies *json.Decoder
}

func (m *machine) connect(socket string) *channel {
	var conn net.Conn
	rig.Eventually(m.t, "QEMU's socket "+socket, func() bool {
		if !m.qemu.Running() {
			m.t.Fatal(m.qemu.Output())
		}
		var err error
		conn, err = net.Dial("unix", filepath.Join(m.dir, socket))
		return err == nil
	})
	m.owner.Cleanup(func() { conn.Close() })
	return &channel{m, conn, json.NewDecoder(conn)}
}

func (c *channel) call(command string, arguments any) json.RawMessage {
	t := c.machine.t
	t.Helper()
	rig.Must(t, c.conn.SetDeadline(time.Now().Add(patience)))
	rig.Must(t, json.NewEncoder(c.conn).Encode(object{"execute": command, "arguments": arguments}))
	for { // past the greeting and the events
		var reply struct{ Return, Error json.RawMessage }
		if err := c.replies.Decode(&reply); err != nil || reply.Error != nil {
			t.Fatalf("%s: %v %s\n--- console\n%s", command, err, reply.Error, c.machine.qemu.Output())
		}
		if reply.Return != nil {
			return reply.Return
		}
	}
}
