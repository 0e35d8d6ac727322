package doctor

import (
	"context"
	"crypto/rand"
	"errors"
	"os"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/internal/mqtt/dial"
	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
)

const (
	brokerLimit         = 5 * time.Second
	subscriptionRefused = 0x80
)

func (e *exam) checkBroker(ctx context.Context, gatewayRuns bool) {
	set := e.Settings
	if set.Builtin() && !gatewayRuns {
		if err := canListen(set.MQTTListen); err != nil {
			e.note(checkBroker, Failed, "the built-in broker can't listen on %s (%v): if a broker is there already, "+
				"name it in REDBEE_MQTT_URL; else set REDBEE_MQTT_LISTEN to a free address", set.MQTTListen, err)
		} else {
			e.note(checkBroker, OK, "the built-in one can listen on %s", set.MQTTListen)
		}
		e.skip("the built-in broker runs only with the gateway", checkRoundTrip)
		return
	}
	options, err := dial.Options(set)
	if err != nil {
		e.failLogin(err.Error())
		return
	}
	// Under the gateway's client id, this would throw the gateway out.
	token := rand.Text()[:8]
	client := mqtt.NewClient(options.SetClientID("redbee-doctor-" + token))
	done := e.dialog.Busy("Logging in to the broker", 0)
	err = wait(ctx, client.Connect())
	done()
	if err != nil {
		e.failLogin(dial.Explain(set, err))
		return
	}
	defer client.Disconnect(100)
	e.note(checkBroker, OK, "logged in to %s", options.Servers[0])

	done = e.dialog.Busy("Sending a message through the broker", 0)
	took, err := roundTrip(ctx, client, topic.Base(set.BaseTopic).Doctor(token))
	done()
	if err != nil {
		e.note(checkRoundTrip, Failed, "%v: in the broker's ACL, let this user read and write %s", err, topic.Base(set.BaseTopic).All())
		return
	}
	e.note(checkRoundTrip, OK, "a message under %s/ came back in %.1f ms", set.BaseTopic, took.Seconds()*1000)
}

func (e *exam) failLogin(text string) {
	e.note(checkBroker, Failed, "%s", text)
	e.skip("needs the broker", checkRoundTrip)
}

// roundTrip is the only test of an ACL, since Mosquitto drops what one forbids and says nothing.
func roundTrip(ctx context.Context, client mqtt.Client, topic string) (time.Duration, error) {
	ctx, cancel := context.WithTimeout(ctx, brokerLimit)
	defer cancel()
	back, arrived := context.WithCancel(context.Background())
	defer arrived()
	subscription := client.Subscribe(topic, 1, func(mqtt.Client, mqtt.Message) { arrived() })
	if wait(ctx, subscription) != nil || subscription.(*mqtt.SubscribeToken).Result()[topic] == subscriptionRefused {
		return 0, errors.New("the broker refused a subscription")
	}
	start := time.Now()
	client.Publish(topic, 1, false, "{}")
	select {
	case <-back.Done():
		return time.Since(start), nil
	case <-ctx.Done():
		return 0, errors.New("a message that was published never came back")
	}
}

func wait(ctx context.Context, token mqtt.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-time.After(dial.ConnectTimeout + time.Second):
		return os.ErrDeadlineExceeded
	case <-ctx.Done():
		return ctx.Err()
	}
}
