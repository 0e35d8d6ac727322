package esphometest

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome"
)

const redialTime = 200 * time.Millisecond

// Network is a board and the way to it. As TCP does, it keeps each connection's lines in order, and delivers
// after an outage what was sent during it, even for a connection that the gateway has left.
type Network struct {
	Board
	// Delay gives the time that each line takes.
	Delay func() time.Duration

	now      time.Duration
	cutUntil time.Duration
	post     func(body any) // nil while there is no gateway
	current  *conn
	dialAt   time.Duration
	conns    []*conn
}

type conn struct {
	network   *Network
	out, back []parcel
}

type parcel struct {
	at   time.Duration
	body any
}

// New returns a board that has just started, with an empty flash.
func New(name string, now time.Duration) *Network {
	n := &Network{Board: Board{Name: name, Version: 1}, Delay: func() time.Duration { return time.Millisecond }, now: now}
	n.send = func(line string) {
		if n.current != nil {
			n.current.back = n.queue(n.current.back, esphome.Line(strings.TrimSpace(line)))
		}
	}
	n.boot(now)
	return n
}

// Open returns a device whose link is this network. Advance calls the setup's Post.
func (n *Network) Open(setup device.Setup) device.Device {
	n.Leave()
	n.post = setup.Post
	return esphome.New(setup, n.Leave)
}

// Leave is the gateway's end, orderly or not.
func (n *Network) Leave() { n.post, n.current = nil, nil }

// Cut begins an outage.
func (n *Network) Cut(until time.Duration) { n.cutUntil = until }

// Reboot restarts the board.
func (n *Network) Reboot() {
	n.conns = nil
	if c := n.current; c != nil {
		c.out, c.back = nil, n.queue(c.back, esphome.Down{Err: errors.New("reset")})
		n.conns = append(n.conns, c)
		c.network = nil
	}
	n.boot(n.now)
}

// Read is one frame from the RDM6300.
func (n *Network) Read(card uint32) { n.read(card) }

// SetInput sets an input's level.
func (n *Network) SetInput(pin int, high bool) {
	n.setInput(pin, high)
	n.advance(n.now)
}

// Due returns when Advance next has work.
func (n *Network) Due() time.Duration {
	next := device.Never
	for _, c := range n.conns {
		if len(c.out) > 0 {
			next = min(next, c.out[0].at)
		}
		if len(c.back) > 0 && c == n.current {
			next = min(next, c.back[0].at)
		}
	}
	if n.post != nil && n.current == nil {
		next = min(next, n.dialAt)
	}
	return max(n.now, min(max(next, n.cutUntil), n.due()))
}

// Advance does all that is due by a time.
func (n *Network) Advance(now time.Duration) {
	n.now = now
	n.advance(now)
	if now < n.cutUntil {
		return
	}
	if n.post != nil && n.current == nil && now >= n.dialAt {
		n.current = &conn{network: n}
		n.current.back = n.queue(nil, esphome.Up{Conn: n.current, Firmware: "ESPHome model"})
		n.conns = append(n.conns, n.current)
	}
	for _, c := range n.conns {
		for len(c.out) > 0 && c.out[0].at <= now {
			line := c.out[0].body.(string)
			c.out = c.out[1:]
			n.take(line)
		}
		for c == n.current && len(c.back) > 0 && c.back[0].at <= now {
			body := c.back[0].body
			c.back = c.back[1:]
			if _, ends := body.(esphome.Down); ends {
				n.current, n.dialAt = nil, now+redialTime
			}
			n.post(body)
		}
	}
	n.conns = slices.DeleteFunc(n.conns, func(c *conn) bool { return c != n.current && len(c.out) == 0 })
}

// queue has what is sent in an outage wait for its end.
func (n *Network) queue(parcels []parcel, body any) []parcel {
	return append(parcels, parcel{max(n.now, n.cutUntil) + n.Delay(), body})
}

func (c *conn) Send(line string) {
	if c.network != nil {
		c.out = c.network.queue(c.out, line)
	}
}

func (c *conn) Close() {
	if n := c.network; n != nil && n.current == c {
		n.current, n.dialAt = nil, n.now+redialTime
	}
}
