package bridge

import (
	"hash/maphash"
	"sync"

	mqtt "github.com/eclipse/paho.mqtt.golang"
)

// retainedTopics knows which of our topics the broker retains, and a hash of what each holds.
type retainedTopics struct {
	found signal // signals a leftover

	// sending is held while publishing, which can wait; paho's handlers take only mu.
	sending sync.Mutex
	last    mqtt.Token
	closed  bool

	mu     sync.Mutex
	seed   maphash.Seed
	hashes map[string]uint64 // 0 for a leftover
}

func newRetainedTopics() *retainedTopics {
	return &retainedTopics{found: newSignal(), seed: maphash.MakeSeed(), hashes: map[string]uint64{}}
}

func (r *retainedTopics) topics(matches func(topic string) bool) (topics []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for topic := range r.hashes {
		if matches(topic) {
			topics = append(topics, topic)
		}
	}
	return topics
}

// leftover notes a topic from before this connection.
func (r *retainedTopics) leftover(topic string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, known := r.hashes[topic]; !known {
		r.hashes[topic] = 0
	}
	r.found.raise()
}

// doubt makes the next payload of every topic count as new.
func (r *retainedTopics) doubt() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for topic := range r.hashes {
		r.hashes[topic] = 0
	}
}

// set calls publish if the payload is new to the topic.
func (r *retainedTopics) set(topic string, payload []byte, publish func() mqtt.Token) {
	r.mu.Lock()
	hash := maphash.Bytes(r.seed, payload)
	changed := r.hashes[topic] != hash
	r.hashes[topic] = hash
	if len(payload) == 0 {
		delete(r.hashes, topic)
	}
	r.mu.Unlock()

	r.sending.Lock()
	defer r.sending.Unlock()
	if changed && !r.closed {
		r.last = publish()
	}
}

// takeLast returns the token of the newest message, once.
func (r *retainedTopics) takeLast() mqtt.Token {
	r.sending.Lock()
	defer r.sending.Unlock()
	token := r.last
	r.last = nil
	return token
}

// close ends all publishing, so that no state follows the last "offline".
func (r *retainedTopics) close() {
	r.sending.Lock()
	defer r.sending.Unlock()
	r.closed = true
}
