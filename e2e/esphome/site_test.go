//go:build e2e && linux

package esphome_test

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

const shed = 20

// The fobs, by their printed numbers. Only the keyholder's is stored on the device: the guest has a last day.
const (
	keyholder = 5076483
	guest     = 2002
	stranger  = 3003
)

// gatewayAway is a little more than the device waits for a heartbeat.
const gatewayAway = 5300 * time.Millisecond

// site is a gateway with no RedBee, and one board behind a network that can fail.
type site struct {
	*rig.Site
	t       *testing.T
	board   *board
	network *network
}

// startSite adds the board as reader 20 with these pins and other settings, and lets the keyholder and the guest in.
func startSite(t *testing.T, settings string) *site {
	s := &site{t: t, board: startBoard(t), Site: rig.StartSiteWithoutLine(t)}
	booted := time.Now()
	s.network = startNetwork(t, s.board.address)
	s.MustCall("readers/add", api.ReaderAddition{DID: shed, Name: "Shed", Kind: "esphome", Port: s.network.address, Insecure: true})
	s.MustCall("readers/set", fmt.Sprintf(`{"did":%d,"access":"gateway",%s}`, shed, settings))
	s.MustCall("people/add", `{"person":"k","name":"Keyholder","readers":[20]}`)
	s.MustCall("people/add", `{"person":"g","name":"Guest","readers":[20],"until":"2099-01-01"}`)
	s.MustCall("tags/add", fmt.Sprintf(`{"uid":"0A%08X","person":"k"}`, keyholder))
	s.MustCall("tags/add", fmt.Sprintf(`{"card":"%010d","person":"g"}`, guest))
	s.awaitSync()
	time.Sleep(time.Until(booted.Add(tagAway)))
	return s
}

func startDoor(t *testing.T) *site {
	s := startSite(t, `"pins":{"1":{"role":"strike","ms":1500},"2":{"role":"contact"},"3":{"role":"exit","active":"low"}}`)
	s.board.await("L")
	return s
}

func (s *site) awaitReader(what string, ok func(api.ReaderState) bool) {
	s.t.Helper()
	rig.Eventually(s.t, what, func() bool { return ok(s.Reader(shed)) })
}

func (s *site) awaitSync() {
	s.t.Helper()
	s.awaitReader("the list to be confirmed", func(r api.ReaderState) bool { return r.Online && r.Sync != nil && r.Sync.InSync })
}

func (s *site) awaitLocked() {
	s.t.Helper()
	s.awaitReader("the door to be locked", func(r api.ReaderState) bool { return r.Door.Locked != nil && *r.Door.Locked })
}

func number(card int) string { return fmt.Sprintf(`"card":"%010d"`, card) }

// network passes bytes between the gateway and a board. What is sent in an outage arrives after it, as by TCP's retries.
type network struct {
	address  string
	commands atomic.Int64 // to switch a pin on
	// Each is locked for an outage in its direction.
	toBoard, toGateway sync.RWMutex
}

func startNetwork(t *testing.T, board string) *network {
	n := &network{address: rig.FreeAddress(t)}
	listener, err := net.Listen("tcp", n.address)
	rig.Must(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			go n.connect(near, board)
		}
	}()
	return n
}

func (n *network) connect(near net.Conn, board string) {
	pass(&n.toBoard)
	far, err := net.Dial("tcp", board)
	if err != nil {
		near.Close()
		return
	}
	go carry(far, near, &n.toBoard, func(sent []byte) { n.commands.Add(int64(bytes.Count(sent, []byte(" on ")))) })
	carry(near, far, &n.toGateway, func([]byte) {})
}

func pass(way *sync.RWMutex) {
	way.RLock()
	defer way.RUnlock()
}

func carry(to net.Conn, from io.Reader, way *sync.RWMutex, taken func([]byte)) {
	defer to.Close()
	parcels := make(chan []byte, 1000)
	go func() {
		defer close(parcels)
		for err := error(nil); err == nil; {
			var count int
			parcel := make([]byte, 1024)
			count, err = from.Read(parcel)
			taken(parcel[:count])
			parcels <- parcel[:count]
		}
	}()
	for parcel := range parcels {
		pass(way)
		_, _ = to.Write(parcel) // the other direction finds the end
	}
}

// holdUpCommand delays, by more than 2 s, the command that something causes to switch a pin on.
func (n *network) holdUpCommand(t *testing.T, cause func()) {
	t.Helper()
	n.toBoard.Lock()
	defer n.toBoard.Unlock()
	before := n.commands.Load()
	cause()
	rig.Eventually(t, "the command", func() bool { return n.commands.Load() > before })
	time.Sleep(2100 * time.Millisecond)
}

func (n *network) cut() (mend func()) {
	n.toBoard.Lock()
	n.toGateway.Lock()
	return func() {
		n.toBoard.Unlock()
		n.toGateway.Unlock()
	}
}
