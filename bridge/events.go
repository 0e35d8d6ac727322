package bridge

import (
	"context"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
)

// maxUnacknowledged is how many events may be on their way to the broker.
const maxUnacknowledged = 256

type published struct {
	api.Delivery
	token mqtt.Token
}

func (s *session) sendEvents() error {
	unacknowledged := make(chan published, maxUnacknowledged)
	collected := make(chan struct{})
	go func() {
		defer close(collected)
		for p := range unacknowledged {
			if err := s.wait(p.token); err != nil {
				s.lose(err)
			} else {
				s.Outbox.Ack(p.Seq)
			}
			if s.HomeAssistant.Enabled {
				s.lastSwipes.note(p.Delivery)
			}
		}
	}()
	defer func() {
		close(unacknowledged)
		<-collected
	}()
	for s.lost.Err() == nil {
		delivery, err := s.Outbox.Next(s.lost)
		if err != nil {
			return err
		}
		unacknowledged <- published{delivery, s.client.Publish(s.eventTopic(delivery), qos, false, delivery.Payload)}
	}
	return context.Cause(s.lost)
}

func (s *session) eventTopic(delivery api.Delivery) string {
	reader := s.base.Reader(delivery.DID)
	if delivery.DID == 0 {
		reader = s.base.Unknown()
	}
	if delivery.Late {
		return reader.Late(delivery.Type)
	}
	return reader.Event(delivery.Type)
}
