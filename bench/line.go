//go:build linux

package main

import (
	"bytes"
	"io"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/redbee-rfid/redbee/internal/sim"
)

// network describes readers 1 to count, each with these tags in its list.
func network(count, baud int, stored []sim.Tag) sim.Config {
	config := sim.Config{Baud: baud}
	for id := 1; id <= count; id++ {
		config.Readers = append(config.Readers, sim.ReaderConfig{ID: id, BPAN: true, BootPrompt: true, Baud: baud, Tags: stored})
	}
	return config
}

// line is a pty with simulated readers behind it.
type line struct {
	t       *trial
	path    string
	baud    int
	readers int
	server  *sim.Server

	// Only an unpaced line has these.
	master, slave *os.File
	sios          chan time.Time // when the first byte of each sio was read
}

func (t *trial) simulate(config sim.Config) *line {
	server := sim.NewServer(sim.New(config))
	go server.Run(t.ctx)
	return &line{t: t, baud: config.Baud, readers: len(config.Readers), server: server}
}

// pacedLine delivers bytes at the baud rate, and loses those that the host is too slow for.
func (t *trial) pacedLine(config sim.Config) *line {
	l := t.simulate(config)
	terminal, err := l.server.ServePTY("")
	t.check(err)
	l.path = terminal.Path()
	return l
}

// unpacedLine has readers that answer at once. Swipes are written straight to it, and wait for room.
func (t *trial) unpacedLine(readers int, stored []sim.Tag) *line {
	return t.unpacedLineOf(network(readers, 9600, stored))
}

func (t *trial) unpacedLineOf(config sim.Config) *line {
	config.Unpaced = true
	l := t.simulate(config)
	port, err := l.server.Open(t.ctx, 0)
	t.check(err)
	l.master, l.slave, err = pty.Open()
	t.check(err)
	t.cleanup(func() {
		port.Close()
		l.slave.Close()
		l.master.Close()
	})
	_, err = term.MakeRaw(int(l.slave.Fd()))
	t.check(err)
	l.path, l.sios = l.slave.Name(), make(chan time.Time, 1)
	go func() { _, _ = io.Copy(l.master, port) }() // both copies end with the line
	go l.passCommands(port)
	return l
}

func (l *line) passCommands(to io.Writer) {
	for buffer := make([]byte, 4096); ; {
		n, err := l.master.Read(buffer)
		if at := time.Now(); bytes.Contains(buffer[:n], []byte(":sio ")) && len(l.sios) == 0 {
			l.sios <- at
		}
		if _, failed := to.Write(buffer[:n]); err != nil || failed != nil {
			return
		}
	}
}

// write returns the time just before the bytes went to the pty.
func (l *line) write(packet string) time.Time {
	at := time.Now()
	_, err := l.master.WriteString(packet)
	l.t.check(err)
	return at
}

// unread reports whether bytes wait for the host.
func (l *line) unread() bool {
	count, err := unix.IoctlGetInt(int(l.slave.Fd()), unix.TIOCINQ)
	l.t.check(err)
	return count > 0
}
