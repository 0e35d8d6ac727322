//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// process is a program that a trial runs.
type process struct {
	t       *trial
	cmd     *exec.Cmd
	logFile string
	began   time.Time
	exited  chan struct{}
	stopped bool
}

func (t *trial) launch(cmd *exec.Cmd) *process {
	logFile, err := os.Create(filepath.Join(t.folder(), "log"))
	t.check(err)
	defer logFile.Close()
	cmd.Stdout, cmd.Stderr = cmp.Or[io.Writer](cmd.Stdout, logFile), logFile
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	p := &process{t: t, cmd: cmd, logFile: logFile.Name(), began: time.Now(), exited: make(chan struct{})}
	t.check(cmd.Start())
	go func() {
		_ = cmd.Wait() // any end before stop is a failure, whatever its status
		close(p.exited)
	}()
	t.cleanup(func() {
		if t.err != nil && !p.stopped && t.ctx.Err() == nil {
			text := readText(p.logFile)
			t.err = errors.Join(t.err, fmt.Errorf("the log of %s ends:\n%s", filepath.Base(cmd.Path), text[max(0, len(text)-600):]))
		}
		p.signal(syscall.SIGKILL)
		<-p.exited
	})
	return p
}

// signal ignores that the process has gone: whatever waits for it fails, and shows its log.
func (p *process) signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) }

func (p *process) stop() {
	p.stopped = true
	p.signal(syscall.SIGTERM)
	receive(p.t, p.cmd.Path+" to stop", p.exited)
}

func (p *process) mustRun() {
	select {
	case <-p.exited:
		p.t.fail("%s has ended", filepath.Base(p.cmd.Path))
	default:
	}
}

// freeze keeps a peer's timers, disk writes and garbage collector out of another's samples.
func (p *process) freeze() { p.signal(syscall.SIGSTOP) }

func (p *process) thaw() { p.signal(syscall.SIGCONT) }

// settle waits until the process uses under a twentieth of a core.
func (p *process) settle() {
	const window = 30 * time.Millisecond
	p.t.await(p.cmd.Path+" to go quiet", func() bool {
		before := p.cpu()
		p.t.pause(window)
		return p.cpu()-before < window/20
	})
}

// cpu is the time that all its threads have run, to the nanosecond.
func (p *process) cpu() time.Duration {
	p.mustRun()
	var used unix.Timespec
	clock := int32(^p.cmd.Process.Pid<<3 | 2) // as clock_getcpuclockid(3) makes it
	p.t.check(unix.ClockGettime(clock, &used))
	return time.Duration(used.Nano())
}

func (p *process) residentMiB() float64 { return p.procField("status", "VmRSS") / 1024 }

func (p *process) bytesWritten() float64 { return p.procField("io", "write_bytes") }

func (p *process) procField(file, name string) float64 {
	p.mustRun()
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.cmd.Process.Pid, file))
	p.t.check(err)
	value, err := strconv.ParseFloat(capture(`(?m)^`+name+`:\s*(\d+)`, string(text)), 64)
	p.t.check(err)
	return value
}
