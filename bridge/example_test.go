package bridge_test

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"os/signal"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bridge"
)

// outbox hands over each event once. One that must outlast an outage keeps each event until its
// Ack, and hands it over again after a Rewind.
type outbox chan api.Delivery

func (o outbox) Next(ctx context.Context) (api.Delivery, error) {
	select {
	case delivery := <-o:
		return delivery, nil
	case <-ctx.Done():
		return api.Delivery{}, ctx.Err()
	}
}

func (outbox) Ack(uint64) {}
func (outbox) Rewind()    {}

// This publishes a swipe on shed/5/events/swipe, and stays online until Ctrl-C.
func ExampleRun() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	payload, _ := json.Marshal(api.Event{Type: api.EventSwipe, DID: new(5), ReaderName: "Shed door"})
	events := make(outbox, 1)
	events <- api.Delivery{Seq: 1, DID: 5, Type: api.EventSwipe, Payload: payload}

	bridge.Run(ctx, bridge.Config{
		Client:    mqtt.NewClientOptions().AddBroker("tcp://127.0.0.1:1883"),
		BaseTopic: "shed",
		Outbox:    events,
		Report:    func(err error) { log.Println("trouble with the broker:", err) },
	})
}
