// Package testutil finds ports for the programs that tests and benchmarks start.
//
// A port that was listened on and closed isn't safe: the system may give it to any connection, and a
// child that is just being started holds the listener a moment longer.
package testutil

import (
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
	"time"
)

// Systems hand out ports only above these.
const first, count = 20000, 12000

// claims keeps each port's UDP twin open, which tells other test processes that the port is taken.
var claims sync.Map

// Address returns a loopback host:port that nothing listens on. No one else gets it while this process runs.
func Address() (address string, err error) {
	for range 100 {
		address = fmt.Sprint("127.0.0.1:", first+rand.IntN(count))
		var claim net.PacketConn
		if claim, err = net.ListenPacket("udp", address); err != nil {
			continue
		}
		claims.Store(address, claim)
		conn, refused := net.DialTimeout("tcp", address, time.Second)
		if refused != nil {
			return address, nil
		}
		conn.Close()
		err = fmt.Errorf("%s is in use", address)
	}
	return "", fmt.Errorf("no free port was found: %w", err)
}
