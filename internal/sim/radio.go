package sim

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"time"
	"unicode"
)

const (
	packetSize = 100      // the most that an XBee sends at once
	chunkSize  = 16       // about what a USB adapter hands over at a time
	maxBacklog = 64 << 10 // bytes on their way in one direction; more are lost

	// By Digi's guides, a unicast is retried three times, and with RR=1 a broadcast is sent three times.
	unicastSends, repeatedSends = 4, 3
	retryGap                    = 4 * time.Millisecond
)

// Radio is what lies between the host and the readers, in both directions.
// The zero value is a perfect cable.
type Radio struct {
	// Loss is the chance, 0 to 1, that a packet misses a receiver.
	Loss float64
	// Every packet takes Delay, and up to Jitter more. One sender's packets keep their order.
	Delay, Jitter time.Duration
	// Noise is the chance that a packet is hit: half of the hits put 1 to 4 junk bytes before it,
	// and half replace one of its bytes. Junk is 0x80 to 0xFF, so it never passes for a digit.
	Noise float64
}

// latency draws the time that one packet takes.
func (r Radio) latency(rng *rand.Rand) time.Duration {
	if r.Jitter <= 0 {
		return r.Delay
	}
	return r.Delay + time.Duration(rng.Int64N(int64(r.Jitter)+1))
}

// carry returns what one receiver gets of a packet that is sent up to so many times, and how often
// it was sent again for that. It leaves the packet as it is.
func (r Radio) carry(rng *rand.Rand, packet []byte, sends int) (got []byte, retries int) {
	for r.Loss > 0 && rng.Float64() < r.Loss {
		if retries == sends-1 {
			return nil, retries
		}
		retries++
	}
	return r.addNoise(rng, packet), retries
}

func (r Radio) addNoise(rng *rand.Rand, packet []byte) []byte {
	switch {
	case r.Noise <= 0 || rng.Float64() >= r.Noise:
		return packet
	case rng.IntN(2) == 0:
		return append(junk(rng, 1+rng.IntN(4)), packet...)
	}
	hit := slices.Clone(packet)
	hit[rng.IntN(len(hit))] = junk(rng, 1)[0]
	return hit
}

func junk(rng *rand.Rand, count int) []byte {
	p := make([]byte, count)
	for i := range p {
		p[i] = 0x80 | byte(rng.Uint32())
	}
	return p
}

// heardAt returns what a port at one baud rate makes of bytes sent at another.
func heardAt(rng *rand.Rand, p []byte, sent, heard int) []byte {
	if sent == heard || len(p) == 0 {
		return p
	}
	return junk(rng, max(1, min(len(p)*heard/sent, 2*len(p))))
}

// lineTime is how long bytes take on a serial line, at ten bits each.
func (n *Network) lineTime(count, baud int) time.Duration {
	if n.config.Unpaced {
		return 0
	}
	return time.Duration(count) * 10 * time.Second / time.Duration(baud)
}

func (n *Network) retryTime(retries int) time.Duration {
	if n.config.Unpaced {
		return 0
	}
	return time.Duration(retries) * retryGap
}

// line is one direction of the host's serial line.
type line struct {
	freeAt  time.Duration
	backlog int
}

// broadcast sends the host's bytes to every reader, a packet to a command.
func (n *Network) broadcast(p []byte) {
	for len(p) > 0 && n.fromHost.backlog < maxBacklog {
		size := firstCommand(p[:min(len(p), packetSize)])
		packet, baud := slices.Clone(p[:size]), n.config.Baud
		p = p[size:]

		n.fromHost.backlog += size
		n.fromHost.freeAt = max(n.now, n.fromHost.freeAt) + n.lineTime(size, baud)
		n.lastBroadcast = max(n.lastBroadcast, n.fromHost.freeAt+n.config.Radio.latency(n.rng))
		n.at(n.lastBroadcast, func() {
			n.fromHost.backlog -= size
			for _, r := range n.readers {
				n.deliver(r, packet, baud)
			}
		})
	}
}

// firstCommand returns the length of p up to the end of its first line that has a letter.
func firstCommand(p []byte) int {
	word := max(0, bytes.IndexFunc(p, unicode.IsLetter))
	if end := bytes.IndexByte(p[word:], '\r'); end >= 0 {
		return word + end + 1
	}
	return len(p)
}

// deliver gives one reader a packet of the host's. Its XBee passes on only one of the repeats.
func (n *Network) deliver(to *reader, packet []byte, baud int) {
	sends := 1
	if n.config.Quirks.GatewayRepeats {
		sends = repeatedSends
	}
	data, retries := n.config.Radio.carry(n.rng, packet, sends)
	hear := func() { to.hear(heardAt(n.rng, data, baud, to.baud)) }
	if wait := n.retryTime(retries); wait > 0 || to.repeatAt > n.now {
		to.repeatAt = max(to.repeatAt, n.now+wait)
		n.at(to.repeatAt, hear)
		return
	}
	hear()
}

// overhear gives a reader's broadcast to the other readers. It leaves out those that would answer
// each other for ever: readers that refuse a stray line, and twins that echo their commands.
func (n *Network) overhear(from *reader, p packet) {
	for _, to := range n.readers {
		if to == from || to.refusesStrays() || (to.id == from.id && n.config.Quirks.Echo) {
			continue
		}
		data, _ := n.config.Radio.carry(n.rng, p.data, 1)
		to.hear(heardAt(n.rng, data, p.baud, to.baud))
	}
}

// queueForHost puts a packet on the host's line, behind those that came first.
func (n *Network) queueForHost(packet []byte, baud int) {
	if n.toHost.backlog+len(packet) > maxBacklog {
		return
	}
	n.toHost.backlog += len(packet)
	start, sent := max(n.now, n.toHost.freeAt), 0
	for chunk := range slices.Chunk(packet, chunkSize) {
		sent += len(chunk)
		n.toHost.freeAt = start + n.lineTime(sent, baud)
		n.at(n.toHost.freeAt, func() {
			n.toHost.backlog -= len(chunk)
			n.arrived = append(n.arrived, heardAt(n.rng, chunk, baud, n.config.Baud)...)
		})
	}
}
