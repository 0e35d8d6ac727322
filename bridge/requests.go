package bridge

import (
	"context"
	"encoding/json"
	"strings"
	"unicode"
	"unicode/utf8"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
)

const (
	// maxReplies is how many responses may wait for the broker. Past it they are dropped.
	maxReplies = 32768
	maxName    = 200
)

// reply is a response that waits for the broker.
type reply struct {
	topic   string
	payload []byte
	id      json.RawMessage // the request's
}

func (r *reply) size() int { return len(r.topic) + len(r.payload) }

func (s *session) onCommand(m mqtt.Message) {
	did := s.base.Level(m.Topic())
	m.Ack() // Go runs the goroutine that was woken last, and that should be the command's
	if fitsTopic(did) {
		s.Handler.Command(did, m.Payload(), m.Retained(), s.responder(s.base.Named(did).Response()))
	}
}

func (s *session) onRequest(m mqtt.Message) {
	operation, found := strings.CutPrefix(m.Topic(), s.base.Request(""))
	if found && fitsTopic(operation) {
		s.Handler.Request(operation, m.Payload(), m.Retained(), s.responder(s.base.Response(operation)))
	}
}

// fitsTopic reports whether a name can be part of a topic. A broker hangs up over one that can't.
func fitsTopic(name string) bool {
	return len(name) <= maxName && utf8.ValidString(name) &&
		!strings.ContainsAny(name, "+#") && !strings.ContainsFunc(name, unicode.IsControl)
}

// responder returns a function that queues a response. It never waits, since paho's handler and
// the gateway's loop both call it.
func (s *session) responder(topic string) func(api.Response) {
	return func(response api.Response) {
		payload, err := json.Marshal(response)
		if err != nil { // a handler's ID or Result is not JSON
			payload = encode(api.Response{Error: api.CodeInvalid, Message: "the response can't be sent: " + err.Error()})
		}
		select {
		case s.replies <- &reply{topic, payload, response.ID}:
		default:
		}
	}
}

func (s *session) sendReplies() error {
	for sent := 1; ; sent++ {
		select {
		case <-s.lost.Done():
			return context.Cause(s.lost)
		case r := <-s.replies:
			if r.size() > max(usualPacket, s.largestTaken) {
				r = s.sendLarge(r)
			}
			if r == nil {
				continue
			}
			token := s.client.Publish(r.topic, qos, false, r.payload)
			// Waiting now and then keeps a flood of responses from queueing up ahead of events.
			if len(s.replies) == 0 || sent%32 == 0 {
				if err := s.wait(token); err != nil {
					return err
				}
			}
		}
	}
}

func encode(value any) []byte {
	data, err := json.Marshal(value)
	if err != nil {
		panic(err) // the api's types always encode
	}
	return data
}
