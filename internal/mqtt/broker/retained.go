package broker

import (
	"strings"
	"sync"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/packets"
	"github.com/rs/zerolog"
)

const (
	// maxRetained is the part of the budget that retained messages may take. A subscriber to
	// everything needs room for a copy of them all.
	maxRetained = 16 << 20
	// gatewayReserve is what the gateway may retain beyond that: twice what 254 readers need.
	gatewayReserve = 12 << 20
)

// retained is the hook that bounds the retained messages. One that finds no room is still
// delivered, and its topic is cleared, since the message before it is out of date.
type retained struct {
	mochi.HookBase
	topics   *mochi.TopicsIndex
	gateway  string
	problems *problems
	log      zerolog.Logger

	mu    sync.Mutex
	sizes map[string]int // by topic
	total int
}

func (*retained) ID() string { return "retained" }

func (*retained) Provides(event byte) bool {
	return event == mochi.OnRetainMessage || event == mochi.OnRetainedExpired
}

func (r *retained) OnRetainMessage(client *mochi.Client, pk packets.Packet, _ int64) {
	limit, size := maxRetained, 0
	if client.ID == r.gateway {
		limit += gatewayReserve
	}
	if len(pk.Payload) > 0 {
		size = messageSize(pk) + topicSize(pk.TopicName)
	}
	if !r.set(pk.TopicName, size, limit) {
		r.topics.RetainMessage(packets.Packet{TopicName: pk.TopicName})
		r.log.Warn().Str("client", client.ID).Int("bytes", len(pk.Payload)).Msg("the built-in broker had no room to retain a message")
		r.problems.raise(retainedFull)
	}
}

func (r *retained) OnRetainedExpired(topic string) {
	r.topics.RetainMessage(packets.Packet{TopicName: topic}) // mochi leaves the topic in its index
	r.set(topic, 0, 0)
}

// set records a topic's size, and reports whether it fits. One that doesn't grow always does.
func (r *retained) set(topic string, size, limit int) (fits bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	before := r.sizes[topic]
	r.total -= before
	delete(r.sizes, topic)
	fits = size <= before || r.total+size <= limit
	if fits && size > 0 {
		r.sizes[topic] = size
		r.total += size
	}
	return fits
}

func (r *retained) size() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.total
}

// topicSize is what a topic or filter takes in mochi's index, at most.
func topicSize(topic string) int { return len(topic) + levelCost*(1+strings.Count(topic, "/")) }
