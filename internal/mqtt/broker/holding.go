package broker

import (
	"cmp"
	"sync"
	"time"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/packets"
)

// What mochi's own structures take, beside the text in them.
const (
	messageCost = 1 << 10
	filterCost  = 1 << 10
	levelCost   = 512 // a level of a topic or filter, in its index
	sessionCost = 8*maxQueued + 16<<10
)

// holding is what the broker holds for one client.
type holding struct {
	client *mochi.Client
	size   int
	behind time.Duration
}

// burden is the size times the wait, so a large message that is on its way counts for less than
// a small one that no one fetches. The session itself counts for an eighth: else one that holds next to
// nothing would go before the clients that have just filled the budget.
func (h holding) burden() float64 {
	return float64(h.size-sessionCost*7/8) * (h.behind + graceTime).Seconds()
}

// connOf returns a client's connection, which stays with its session after it is closed.
func connOf(client *mochi.Client) *clientConn { return client.Net.Conn.(*clientConn) }

func holdingOf(client *mochi.Client) holding {
	conn := connOf(client)
	queued, behind := conn.backlog()
	unacknowledged, since := conn.unacknowledged.measure(client.State.Inflight)
	h := holding{client, sessionSize(client) + queued + unacknowledged, behind}
	for filter := range client.State.Subscriptions.GetAll() {
		h.size += filterCost + topicSize(filter)
	}
	if unacknowledged > 0 {
		h.behind = max(h.behind, time.Since(since))
	}
	if client.Closed() {
		h.behind = max(h.behind, time.Since(time.Unix(client.StopTime(), 0))) + time.Second
	}
	return h
}

// ledger sums up a client's unacknowledged messages. Mochi lists them only by copying and sorting
// them all, which is too slow for the long queues of clients that are away.
type ledger struct {
	mu             sync.Mutex
	messages, size int
	since          time.Time // of the last acknowledgement, or the first message
}

func (l *ledger) add(size int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.messages++
	l.size += size
	l.since = cmp.Or(l.since, time.Now())
}

// progress notes an acknowledgement.
func (l *ledger) progress() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.since = time.Time{}
}

// measure returns the messages' size, and since when none was acknowledged. It lists them only if some have gone.
func (l *ledger) measure(inflight *mochi.Inflight) (size int, since time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.messages != inflight.Len() {
		l.messages, l.size = 0, 0
		for _, message := range inflight.GetAll(false) {
			l.messages++
			l.size += messageSize(message)
		}
	}
	if l.messages > 0 {
		l.since = cmp.Or(l.since, time.Now())
	}
	return l.size, l.since
}

func sessionSize(client *mochi.Client) int { return sessionCost + len(client.ID) }

func messageSize(pk packets.Packet) int {
	p := pk.Properties
	size := messageCost + len(pk.TopicName) + len(pk.Payload) + len(p.CorrelationData) + len(p.ContentType) + len(p.ResponseTopic)
	for _, property := range p.User {
		size += 32 + len(property.Key) + len(property.Val)
	}
	return size
}
