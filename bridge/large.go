package bridge

import (
	"fmt"
	"strings"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
)

// usualPacket is the size of a response that any broker is trusted to take.
const usualPacket = 32 << 10

// sendLarge tries a response on a connection of its own, and returns what is left to send on the
// main one: nothing, or an error for the caller. MQTT 3.1.1 doesn't tell a broker's packet limit,
// and a broker hangs up on a client that passes it.
func (s *session) sendLarge(r *reply) (rest *reply) {
	client := mqtt.NewClient(s.clientOptions(s.base.SecondClientID()).UnsetWill().SetOnConnectHandler(nil).SetConnectionLostHandler(nil))
	defer client.Disconnect(uint(disconnectTime.Milliseconds()))
	connected := client.Connect()
	select {
	case <-connected.Done():
	case <-s.lost.Done():
		return nil
	}
	if connected.Error() != nil { // the broker may allow this user only one client id
		return r
	}
	if s.wait(client.Publish(r.topic, qos, false, r.payload)) == nil {
		s.largestTaken = r.size()
		return nil
	}
	operation := strings.TrimPrefix(r.topic, s.base.Response(""))
	return &reply{topic: r.topic, payload: encode(api.Response{
		ID: r.id, Error: api.CodeInvalid,
		Message: fmt.Sprintf("the request was run, but the broker did not take its response of %d bytes: "+
			"raise the broker's packet limit, or use HTTP: POST /api/%s", len(r.payload), operation),
	})}
}
