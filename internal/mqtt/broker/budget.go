package broker

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/packets"
	"github.com/rs/zerolog"
)

const (
	// budgetBytes bounds all that the broker holds for its clients. It shares the doors' process.
	budgetBytes = 64 << 20
	// trimmedBytes is what is left after a trim, so that the next one is a while off.
	trimmedBytes = budgetBytes * 3 / 4
	// recountBytes is the least traffic between two counts.
	recountBytes = 4 << 20
	// graceTime lets healthy clients catch up before the slowest are chosen.
	graceTime = 50 * time.Millisecond
)

var errOverBudget = errors.New("the broker's memory is used up")

// budget is the hook that keeps the broker within budgetBytes, by dropping the slowest clients
// with their sessions.
//
// Mochi has no hook for every way in which memory is freed. So whatever may take some is charged,
// and when the charges could have used up the room, what is really held is counted.
type budget struct {
	mochi.HookBase
	server   *mochi.Server
	gateway  string // the id of the client that is never dropped
	retained *retained
	problems *problems
	log      zerolog.Logger

	room     atomic.Int64 // bytes that may be charged before the next count
	counting sync.Mutex
}

func (*budget) ID() string { return "budget" }

func (*budget) Provides(event byte) bool {
	return slices.Contains([]byte{
		mochi.OnSessionEstablished, mochi.OnSubscribed, mochi.OnPacketRead, mochi.OnQosPublish, mochi.OnRetainMessage,
	}, event)
}

func (b *budget) OnSessionEstablished(client *mochi.Client, _ packets.Packet) {
	b.charge(sessionSize(client))
}

func (b *budget) OnSubscribed(_ *mochi.Client, pk packets.Packet, _ []byte) {
	for _, subscription := range pk.Filters {
		b.charge(filterCost + topicSize(subscription.Filter))
	}
}

func (*budget) OnPacketRead(client *mochi.Client, pk packets.Packet) (packets.Packet, error) {
	conn := connOf(client)
	conn.incoming.Store(0)
	if pk.FixedHeader.Type == packets.Puback || pk.FixedHeader.Type == packets.Pubrec {
		conn.unacknowledged.progress()
	}
	return pk, nil
}

func (b *budget) OnQosPublish(client *mochi.Client, pk packets.Packet, _ int64, _ int) {
	if pk.FixedHeader.Type == packets.Puback { // it is gone as soon as it is sent
		return
	}
	connOf(client).arrived(len(pk.Payload))
	connOf(client).unacknowledged.add(messageSize(pk))
	b.charge(messageSize(pk))
}

func (b *budget) OnRetainMessage(_ *mochi.Client, pk packets.Packet, _ int64) {
	b.charge(messageSize(pk))
}

// charge notes that so many more bytes may be held, and trims if that could pass the budget.
// Whoever adds more during a trim waits for its end.
func (b *budget) charge(size int) {
	if size == 0 || b.room.Add(int64(-size)) >= 0 {
		return
	}
	b.counting.Lock()
	defer b.counting.Unlock()
	if b.room.Load() >= 0 {
		return
	}
	_, held := b.count()
	if held > budgetBytes {
		// The others go on meanwhile, or the healthy could not catch up.
		b.room.Store(recountBytes)
		time.Sleep(graceTime)
		held = b.trim()
	}
	b.room.Store(int64(max(budgetBytes-held, recountBytes)))
}

func (b *budget) count() (holdings []holding, held int) {
	held = b.retained.size()
	for id, client := range b.server.Clients.GetAll() {
		if id != b.gateway {
			h := holdingOf(client)
			holdings = append(holdings, h)
			held += h.size
		}
	}
	return holdings, held
}

// trim drops the heaviest burdens if the budget is passed, and returns what is held then.
func (b *budget) trim() (held int) {
	holdings, held := b.count()
	if held <= budgetBytes {
		return held
	}
	slices.SortFunc(holdings, func(x, y holding) int { return cmp.Compare(y.burden(), x.burden()) })
	for _, h := range holdings {
		if held <= trimmedBytes {
			break
		}
		b.drop(h.client)
		held -= h.size
		b.log.Warn().Str("client", h.client.ID).Int("bytes", h.size).Msg("the built-in broker dropped a client that was too slow, or away")
	}
	b.problems.raise(slowClients)
	return held
}

// drop hangs up and ends the session, so the client learns at its return that messages are missing.
func (b *budget) drop(client *mochi.Client) {
	client.Stop(errOverBudget)
	if current, _ := b.server.Clients.Get(client.ID); current == client {
		b.server.UnsubscribeClient(client)
		b.server.Clients.Delete(client.ID)
	}
}
