//go:build e2e && linux

package packaging

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// A container runs a service with its files, mounts, user, groups and variables.
// It has no device cgroup, seccomp profile or network of its own.
type container struct {
	*rig.Process
	host    *host
	image   image
	service service
	root    string
}

// create is `docker create`. A service that names an image gets this machine's Mosquitto.
func (h *host) create(s service) *container {
	root, err := os.MkdirTemp(h.dir, "container-")
	rig.Must(h.t, err)
	c := &container{host: h, image: h.image, service: s, root: root}
	if s.Image == "" {
		run(h.t, "", nil, "cp", "-aT", c.image.Root, root)
		h.bind(h.path("sys"), c.path("sys"), true)
		h.bind("/dev/pts", c.path("dev/pts"), false) // the adapters are links to ptys
	} else {
		c.layOutMosquitto()
	}
	for path, owner := range c.image.Owners {
		run(h.t, "", nil, "chown", "-R", owner, c.path(path))
	}
	write(h.t, c.path("etc/hosts"), "127.0.0.1 localhost mosquitto host.docker.internal\n")
	for _, v := range s.Volumes {
		source := v.Source
		switch {
		case v.Type == "volume": // a new one starts as a copy of the image's folder
			source = h.path("volume-" + v.Source)
			if _, err := os.Stat(source); err != nil {
				run(h.t, "", nil, "cp", "-aT", c.path(v.Target), source)
			}
		case source == "/dev":
			source = h.path("dev")
		}
		h.bind(source, c.path(v.Target), v.ReadOnly)
	}
	for _, tmpfs := range s.Tmpfs {
		target, options, _ := strings.Cut(tmpfs, ":")
		h.mount("tmpfs", c.path(target), "tmpfs", 0, options)
	}
	h.bind(root, root, s.ReadOnly)
	return c
}

// layOutMosquitto follows the Dockerfile of eclipse-mosquitto, whose user 1883 owns /mosquitto/data.
func (c *container) layOutMosquitto() {
	t := c.host.t
	rig.Need(t, "mosquitto")
	c.image = image{Env: []string{"PATH=/usr/sbin:/usr/bin"}, User: "0:0", Owners: map[string]string{"/mosquitto/data": "1883:1883"}}
	rig.Must(t, os.Chmod(c.root, 0o755))
	rig.Must(t, os.MkdirAll(c.path("mosquitto/data"), 0o755))
	c.host.bind("/usr", c.path("usr"), true)
	for _, name := range []string{"bin", "lib", "lib64"} {
		link(t, c.path(name), "usr/"+name)
	}
}

func (c *container) path(inside string) string { return filepath.Join(c.root, inside) }

func (c *container) command(words []string) *exec.Cmd {
	cmd := &exec.Cmd{Path: words[0], Args: words, Dir: cmp.Or(c.service.WorkingDir, "/"), Env: slices.Clone(c.image.Env)}
	for name, value := range c.service.Environment {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	for _, variable := range cmd.Env {
		if folder, ok := strings.CutPrefix(variable, "PATH="); ok && !filepath.IsAbs(words[0]) {
			cmd.Path = filepath.Join(folder, words[0])
		}
	}
	var ids []uint32
	for _, word := range append(strings.Split(cmp.Or(c.service.User, c.image.User), ":"), c.service.GroupAdd...) {
		id, err := strconv.ParseUint(word, 10, 32)
		rig.Must(c.host.t, err)
		ids = append(ids, uint32(id))
	}
	if ids[0] == 0 {
		c.host.t.Fatalf("%v would run as root", words)
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Chroot: c.root, Credential: &syscall.Credential{Uid: ids[0], Gid: ids[1], Groups: ids[2:]}}
	return cmd
}

func (c *container) mainCommand() *exec.Cmd {
	entrypoint := c.service.Entrypoint
	if entrypoint == nil {
		entrypoint = c.image.Entrypoint
	}
	return c.command(slices.Concat(entrypoint, c.service.Command))
}

// up creates a container and starts it.
func (h *host) up(s service) *container {
	c := h.create(s)
	c.Process = rig.StartProcess(h.t, c.mainCommand())
	h.t.Cleanup(func() { h.t.Logf("--- %v\n%s", c.mainCommand(), c.Output()) })
	return c
}

// runToEnd is `docker run`, for a container that is expected to end.
func (h *host) runToEnd(s service) rig.Result { return rig.Run(h.t, h.create(s).mainCommand()) }

// exec is `docker exec`.
func (c *container) exec(words ...string) rig.Result { return rig.Run(c.host.t, c.command(words)) }

// waitHealth waits until the image's health check ends with a status, and says all the parts.
func (c *container) waitHealth(status int, parts ...string) {
	c.host.t.Helper()
	rig.Eventually(c.host.t, "the health check to say "+strings.Join(parts, ", "), func() bool {
		result := c.exec(c.image.Health...)
		return result.Status == status && rig.Contains(result.Stdout, parts...)
	})
}
