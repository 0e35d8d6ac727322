package sim

import (
	"slices"
	"time"
)

const maxOutbox = 256 // packets that wait in one reader; more are lost

// transmitter sends one reader's packets, one at a time.
type transmitter struct {
	net         *Network
	reader      *reader
	outbox      []packet
	sending     *job
	lastArrival time.Duration
}

type packet struct {
	data     []byte
	baud     int
	yields   bool   // it continues a long reply, and lets one event go first
	whenSent func() // may be nil
}

// sendReply calls whenSent once the last byte has left the reader.
func (t *transmitter) sendReply(text string, baud int, whenSent func()) {
	first := len(t.outbox)
	for data := range slices.Chunk(t.reader.quirks.withLineEnds(text), packetSize) {
		yields := len(t.outbox) > first && !t.net.config.Quirks.SwipeWaitsForList
		t.outbox = append(t.outbox, packet{data: data, baud: baud, yields: yields})
	}
	t.outbox[len(t.outbox)-1].whenSent = whenSent
	t.start()
}

func (t *transmitter) sendUnasked(text string, baud int) {
	if len(t.outbox) >= maxOutbox {
		return
	}
	for data := range slices.Chunk(t.reader.quirks.withLineEnds(text), packetSize) {
		place := slices.IndexFunc(t.outbox, func(p packet) bool { return p.yields })
		if place < 0 {
			place = len(t.outbox)
		} else {
			t.outbox[place].yields = false // or a stream of events would hold the reply up for good
		}
		t.outbox = slices.Insert(t.outbox, place, packet{data: data, baud: baud})
	}
	t.start()
}

func (t *transmitter) start() {
	if t.sending != nil || len(t.outbox) == 0 {
		return
	}
	n, p := t.net, t.outbox[0]
	t.outbox = slices.Delete(t.outbox, 0, 1)

	sends := 1
	if t.reader.toGateway {
		sends = unicastSends
	}
	data, retries := n.config.Radio.carry(n.rng, p.data, sends)
	t.lastArrival = max(t.lastArrival, n.now+n.config.Radio.latency(n.rng)+n.retryTime(retries))
	if data != nil {
		n.at(t.lastArrival, func() { n.queueForHost(data, p.baud) })
	}
	if !t.reader.toGateway && len(n.readers) > 1 {
		n.at(t.lastArrival+n.lineTime(len(p.data), p.baud), func() { n.overhear(t.reader, p) })
	}
	sent := func() {
		t.sending = nil
		if p.whenSent != nil {
			p.whenSent()
		}
		t.start()
	}
	if n.config.Unpaced {
		sent()
		return
	}
	t.sending = n.after(n.lineTime(len(p.data), p.baud), sent)
}

// stop forgets all that has not gone on the air.
func (t *transmitter) stop() {
	t.net.cancel(t.sending)
	t.sending, t.outbox = nil, nil
}
