//go:build linux

package peers

import (
	"bufio"
	"cmp"
	_ "embed"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

var (
	//go:embed libosdp_reader.py
	readerScript string
	//go:embed libosdp_controller.py
	controllerScript string
)

func installed(program string) string {
	cache := cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(os.Getenv("HOME"), ".cache"))
	return filepath.Join(cache, "redbee-ci", "osdp", program)
}

// Installed returns an error if the peers are missing.
func Installed() error {
	if _, err := os.Stat(installed("installed")); err != nil {
		return fmt.Errorf("the OSDP peers are missing: run .ci/osdp install (%w)", err)
	}
	return nil
}

// Controller returns libosdp's own controller, for readers from address 1 that share a key.
func Controller(port string, readers int, key string) *exec.Cmd {
	return exec.Command(installed("python/bin/python"), "-c", controllerScript, port, strconv.Itoa(readers), key)
}

// Values of Config.Key, beside a key in hex.
const (
	Install = "install"
	NoKey   = "none"
)

// Config is what a reader is.
type Config struct {
	Address, Serial int
	Key             string
	Embedded        bool // osdp-embedded, and not libosdp
	Untimed         bool // it declares outputs of compliance 1
}

// A Reader is a program that takes these lines:
//
//	rx HEX | card BITS HEX | input N STATE | tamper STATE
//
// and prints "ready", and then these:
//
//	tx HEX | out N ACTION TICKS | flash ON OFF TICKS | light ON OFF | beep TIMES | key HEX | address N BAUD
type Reader struct {
	config Config
	cmd    *exec.Cmd
	in     io.Writer
	ended  chan struct{}

	mu      sync.Mutex
	did     []Deed
	heardAt time.Time
	delays  []time.Duration
}

// A Deed is a line that a reader has printed, other than a reply.
type Deed struct {
	At   time.Time
	Line string
}

// Start puts a reader on the bus.
func (b *Bus) Start(c Config) (*Reader, error) {
	args := []string{strconv.Itoa(c.Address), strconv.Itoa(c.Serial), c.Key, "3"}
	if c.Untimed {
		args[3] = "1"
	}
	cmd := exec.Command(installed("python/bin/python"), append([]string{"-c", readerScript}, args...)...)
	if c.Embedded {
		cmd = exec.Command(installed("target/debug/embedded-reader"), args...)
	}
	var complaints strings.Builder
	cmd.Stderr, cmd.SysProcAttr = &complaints, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	in, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(out)
	for lines.Text() != "ready" {
		if !lines.Scan() {
			return nil, fmt.Errorf("the reader has ended (%w): %s", cmd.Wait(), &complaints)
		}
	}
	r := &Reader{config: c, cmd: cmd, in: in, ended: make(chan struct{})}
	go r.listen(lines, b)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.readers = append(b.readers, r)
	return r, nil
}

func (r *Reader) listen(lines *bufio.Scanner, b *Bus) {
	defer close(r.ended)
	for lines.Scan() {
		text, isReply := strings.CutPrefix(lines.Text(), "tx ")
		r.mu.Lock()
		if isReply {
			r.delays = append(r.delays, time.Since(r.heardAt))
		} else {
			r.did = append(r.did, Deed{time.Now(), text})
		}
		r.mu.Unlock()
		if reply, err := hex.DecodeString(text); isReply && err == nil {
			b.reply(reply)
		}
	}
	_ = r.cmd.Wait() // it ends by being killed
}

func (r *Reader) hear(f wire.Frame, arrived []byte) {
	if int(f.Address) == r.config.Address {
		r.mu.Lock()
		r.heardAt = time.Now()
		r.mu.Unlock()
	}
	if len(arrived) > 0 {
		r.Type("rx %x", arrived)
	}
}

// Type gives it a line. One that has stopped takes none.
func (r *Reader) Type(format string, args ...any) { fmt.Fprintf(r.in, format+"\n", args...) }

// Did returns its deeds so far that begin with a prefix.
func (r *Reader) Did(prefix string) []Deed {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.did), func(d Deed) bool { return !strings.HasPrefix(d.Line, prefix) })
}

// Delays returns how long it took to begin each reply.
func (r *Reader) Delays() []time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.delays)
}

// Config returns what it would be after a restart, with the last key that it was given.
func (r *Reader) Config() Config {
	c := r.config
	for _, deed := range r.Did("key ") {
		c.Key = strings.TrimPrefix(deed.Line, "key ")
	}
	return c
}

// Stop cuts its power.
func (r *Reader) Stop() {
	_ = r.cmd.Process.Kill() // it fails only if it has ended
	<-r.ended
}
