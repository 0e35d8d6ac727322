//go:build e2e && linux

package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	hostVariable  = "PACKAGING_HOST"
	imageVariable = "PACKAGING_IMAGE"
	dialout       = 20
)

// A host is a machine of one test's own. It has its own network, so the shipped port numbers are free,
// and its own mounts. Its files are in memory and go when the test's process ends.
type host struct {
	t     *testing.T
	dir   string
	image image
}

// onHost runs the calling test again, in a child process with new namespaces.
func onHost(t *testing.T, test func(*host)) {
	t.Helper()
	if dir := os.Getenv(hostVariable); dir != "" {
		h := &host{t: t, dir: dir, image: loadImage(t, os.Getenv(imageVariable))}
		h.mount("tmpfs", dir, "tmpfs", 0, "mode=755")
		for _, folder := range []string{"dev", "sys"} {
			rig.Must(t, os.Mkdir(h.path(folder), 0o755))
		}
		run(t, "", nil, rig.Need(t, "ip"), "link", "set", "lo", "up")
		test(h)
		return
	}
	t.Parallel()
	if os.Geteuid() != 0 && os.Getenv("CI") == "" {
		t.Skip("only root can run a program as the image's user")
	}
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), hostVariable+"="+t.TempDir(), imageVariable+"="+builtImage(t, native))
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWPID, Unshareflags: unix.CLONE_NEWNS | unix.CLONE_NEWNET}
	output, err := cmd.CombinedOutput()
	if err == nil && strings.Contains(string(output), "--- SKIP") {
		t.Skipf("%s", output)
	}
	if err != nil || !strings.Contains(string(output), "--- PASS") {
		t.Fatalf("%v\n%s", err, output)
	}
}

func (h *host) path(parts ...string) string { return filepath.Join(h.dir, filepath.Join(parts...)) }

func (h *host) mount(source, target, kind string, flags uintptr, options string) {
	h.t.Helper()
	rig.Must(h.t, os.MkdirAll(target, 0o755))
	if err := unix.Mount(source, target, kind, flags, options); err != nil {
		h.t.Fatalf("mount %s on %s: %v", source, target, err)
	}
}

func (h *host) bind(source, target string, readOnly bool) {
	h.t.Helper()
	h.mount(source, target, "", unix.MS_BIND|unix.MS_REC, "")
	if readOnly {
		h.mount("", target, "", unix.MS_BIND|unix.MS_REMOUNT|unix.MS_RDONLY, "")
	}
}

// describe puts a USB serial adapter into sys/, as the kernel does.
func (h *host) describe(name, vendor string) {
	usb := "devices/usb1/1-" + strings.TrimPrefix(name, "ttyUSB")
	port := usb + "/interface/" + name
	tty := port + "/tty/" + name
	write(h.t, h.path("sys", usb, "idVendor"), vendor+"\n")
	write(h.t, h.path("sys", usb, "uevent"), "")
	write(h.t, h.path("sys", tty, "uevent"), "MAJOR=188\nMINOR="+strings.TrimPrefix(name, "ttyUSB")+"\nDEVNAME="+name+"\n")
	link(h.t, h.path("sys", tty, "device"), "../../../"+name)
	link(h.t, h.path("sys", tty, "subsystem"), "../../../../../../../class/tty")
	link(h.t, h.path("sys/class/tty", name), "../../"+tty)
}

// plug adds an FTDI adapter with reader 5 behind it, which only the group dialout may open.
func (h *host) plug(name string) (readers *rig.Readers, unplug func()) {
	return h.plugReader(name, rig.BPAN(5)[0])
}

func (h *host) plugReader(name string, reader sim.ReaderConfig) (readers *rig.Readers, unplug func()) {
	readers = rig.StartReaders(h.t, sim.Config{Readers: []sim.ReaderConfig{reader}})
	pty, err := os.Readlink(readers.Port)
	rig.Must(h.t, err)
	h.attach(name, pty, "0403")
	return readers, func() {
		rig.Must(h.t, os.Remove(h.path("sys/class/tty", name)))
		rig.Must(h.t, os.Remove(h.path("dev", name)))
		readers.Unplug()
	}
}

// attach shows a pty as a USB adapter of some vendor.
func (h *host) attach(name, pty, vendor string) {
	rig.Must(h.t, os.Chown(pty, 0, dialout))
	rig.Must(h.t, os.Chmod(pty, 0o660))
	link(h.t, h.path("dev", name), pty)
	h.describe(name, vendor)
}
