package broker

import (
	"cmp"
	"slices"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/packets"
)

// repairs is the hook that works round faults of mochi 2.7. Each has a test that fails without it.
type repairs struct {
	mochi.HookBase
	server *mochi.Server
}

func (*repairs) ID() string { return "repairs" }

func (*repairs) Provides(event byte) bool {
	return event == mochi.OnSessionEstablish || event == mochi.OnPacketRead || event == mochi.OnSubscribed || event == mochi.OnClientExpired
}

func (r *repairs) OnSessionEstablish(client *mochi.Client, _ packets.Packet) {
	// Past an MQTT 5 client's Receive Maximum, mochi shuffles messages and then stops sending.
	// So that limit is ignored, and TCP paces the client as it does under 3.1.1.
	client.Properties.Props.ReceiveMaximum = 0
	client.State.Inflight.ResetSendQuota(0)

	if earlier, ok := r.server.Clients.Get(client.ID); ok {
		keepOrder(earlier.State.Inflight)
	}
}

// OnClientExpired frees a session's subscriptions, which mochi would keep for good.
func (r *repairs) OnClientExpired(client *mochi.Client) { r.server.UnsubscribeClient(client) }

// keepOrder numbers a resumed session's messages, since mochi resends them by the second
// in which they came, and within a second in any order.
func keepOrder(waiting *mochi.Inflight) {
	messages := waiting.GetAll(false)
	slices.SortFunc(messages, func(a, b packets.Packet) int {
		return cmp.Or(cmp.Compare(a.Created, b.Created), int(int16(a.PacketID-b.PacketID))) // ids wrap round
	})
	for place, message := range messages {
		message.Created = int64(place)
		waiting.Set(message)
	}
}

// OnPacketRead frees a request's packet id. Each side numbers its own packets, but mochi refuses
// a SUBSCRIBE that happens to have the id of a message on its way to that client.
func (*repairs) OnPacketRead(client *mochi.Client, pk packets.Packet) (packets.Packet, error) {
	if pk.FixedHeader.Type == packets.Subscribe || pk.FixedHeader.Type == packets.Unsubscribe {
		client.State.Inflight.Delete(pk.PacketID)
	}
	return pk, nil
}

// OnSubscribed has the retained messages that follow carry their subscription identifier,
// by which an MQTT 5 client may route them.
func (*repairs) OnSubscribed(_ *mochi.Client, pk packets.Packet, _ []byte) {
	for i, filter := range pk.Filters {
		if filter.Identifier > 0 {
			pk.Filters[i].Identifiers = map[string]int{filter.Filter: filter.Identifier}
		}
	}
}
