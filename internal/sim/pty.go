package sim

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
)

// ErrNoPTY is what ServePTY returns on a system other than Linux and macOS.
var ErrNoPTY = errors.New("this system has no pseudo-terminals: use a TCP port")

// PTY is a pseudo-terminal that a host opens as its serial port, as often as it likes.
// The baud rate that the host sets on it counts.
type PTY struct {
	server *Server
	link   string

	mu   sync.Mutex
	name string
	stop func() // nil while unplugged
}

// ServePTY makes a pseudo-terminal, which lasts until Run returns.
// If link isn't empty, it is made a symbolic link to the terminal.
func (s *Server) ServePTY(link string) (*PTY, error) {
	p := &PTY{server: s, link: link}
	if err := p.plug(); err != nil {
		return nil, err
	}
	s.mu.Lock()
	s.ptys = append(s.ptys, p)
	unplugged := s.unplugged
	s.mu.Unlock()
	if unplugged {
		p.unplug()
	}
	return p, nil
}

// Path is what the host should open: the link, if there is one.
func (p *PTY) Path() string {
	if p.link != "" {
		return p.link
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.name
}

func (p *PTY) plug() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.open()
}

func (p *PTY) unplug() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.close()
}

// renew swaps a terminal that can no longer be opened for a fresh one, unless it was unplugged meanwhile.
func (p *PTY) renew() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stop != nil {
		p.close()
		_ = p.open() // on failure the host finds no port, and says so itself
	}
}

func (p *PTY) open() error {
	if p.stop != nil {
		return nil
	}
	name, stop, err := startTerminal(p.server, p.renew)
	if err != nil {
		return err
	}
	if p.link != "" {
		if err := makeLink(name, p.link); err != nil {
			stop()
			return err
		}
	}
	p.name, p.stop = name, stop
	return nil
}

func (p *PTY) close() {
	if p.stop == nil {
		return
	}
	if target, err := os.Readlink(p.link); err == nil && target == p.name {
		os.Remove(p.link)
	}
	p.stop()
	p.stop = nil
}

// makeLink replaces only a link to a pseudo-terminal, such as a killed simulator leaves.
func makeLink(name, link string) error {
	if target, err := os.Readlink(link); err == nil && sameButForNumber(target, name) {
		os.Remove(link)
	}
	err := os.Symlink(name, link)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and is no link to a pseudo-terminal: remove it, or choose another path", link)
	}
	return err
}

func sameButForNumber(a, b string) bool {
	const digits = "0123456789"
	return strings.TrimRight(a, digits) == strings.TrimRight(b, digits)
}
