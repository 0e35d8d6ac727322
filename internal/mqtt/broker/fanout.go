package broker

import (
	"sync"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/packets"
)

// largeMessage is the size from which a message is charged for each subscriber as it is copied.
const largeMessage = 64 << 10

// fanOut is the hook that charges the copies of a large message. At QoS 0 the budget would learn
// of them only when they are written, and by then mochi may have made one for every subscriber.
type fanOut struct {
	mochi.HookBase
	budget *budget
	large  sync.Map // a publisher's *mochi.Client, to the packets.Packet that is being delivered
}

func (*fanOut) ID() string { return "fan-out" }

func (*fanOut) Provides(event byte) bool {
	return event == mochi.OnPublish || event == mochi.OnACLCheck || event == mochi.OnPacketProcessed
}

func (f *fanOut) OnPublish(client *mochi.Client, pk packets.Packet) (packets.Packet, error) {
	if len(pk.Payload) >= largeMessage {
		f.large.Store(client, pk)
	}
	return pk, nil
}

func (f *fanOut) OnPacketProcessed(client *mochi.Client, _ packets.Packet, _ error) {
	f.large.Delete(client)
}

// OnACLCheck allows every topic. It is the one hook that mochi calls for each copy.
func (f *fanOut) OnACLCheck(client *mochi.Client, topic string, write bool) bool {
	if write || client.Closed() {
		return true
	}
	for _, value := range f.large.Range {
		if pk := value.(packets.Packet); pk.TopicName == topic {
			connOf(client).expected.Add(int64(len(pk.Payload)))
			f.budget.charge(len(pk.Payload))
			break
		}
	}
	return true
}
