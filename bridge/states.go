package bridge

import (
	"context"
	"strconv"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
)

// sendStates keeps the retained topics true. It starts from nothing on each connection, since the
// broker may have lost them.
func (s *session) sendStates() error {
	shown := map[int]*api.ReaderState{}
	shownSwipes := map[int]*lastSwipe{}
	changes := s.States.Changes(s.lost)
	for {
		select {
		case <-s.lost.Done():
			return context.Cause(s.lost)
		case <-changes:
		case <-s.retained.found:
		case <-s.lastSwipes.changed:
		case <-s.resend:
			s.retained.doubt()
			clear(shown)
		}
		s.lastSwipes.erase(s.Erased)
		present := map[int]*api.ReaderState{}
		for _, reader := range s.States.Readers() {
			present[reader.DID] = reader
			if shown[reader.DID] != reader {
				s.showReader(reader)
			}
			last := s.lastSwipes.of(reader.DID)
			if last != nil && (last != shownSwipes[reader.DID] || shown[reader.DID] == nil) {
				shownSwipes[reader.DID] = last
				s.retain(s.base.Reader(reader.DID).Last(), encode(last))
			}
		}
		shown = present
		ofGoneReader := func(topic string) bool {
			did, ok := s.readerOf(topic)
			return ok && present[did] == nil
		}
		for _, topic := range s.retained.topics(ofGoneReader) {
			s.retain(topic, nil)
		}
		s.retain(s.base.State(), encode(s.States.Bridge()))
		s.retain(s.base.Status(), []byte(online))
		if token := s.retained.takeLast(); token != nil {
			if err := s.wait(token); err != nil {
				return err
			}
		}
	}
}

func (s *session) showReader(reader *api.ReaderState) {
	status := offline
	if reader.Online {
		status = online
	}
	s.retain(s.base.Reader(reader.DID).State(), encode(reader))
	s.retain(s.base.Reader(reader.DID).Status(), []byte(status))
}

// retain publishes a retained message if it differs from the last. An empty one clears the topic.
func (s *session) retain(topic string, payload []byte) {
	s.retained.set(topic, payload, func() mqtt.Token { return s.client.Publish(topic, qos, true, payload) })
}

// findLeftovers learns of readers that were forgotten while the broker was away.
func (s *session) findLeftovers() error {
	return s.subscribe(s.base.Named("+").Status(), func(m mqtt.Message) {
		if did, ok := s.readerOf(m.Topic()); ok && m.Retained() {
			s.retained.leftover(s.base.Reader(did).State())
			s.retained.leftover(m.Topic())
		}
	})
}

func (s *session) readerOf(topic string) (did int, ok bool) {
	level := s.base.Level(topic)
	n, err := strconv.ParseUint(level, 10, 8)
	return int(n), err == nil && level == strconv.Itoa(int(n))
}
