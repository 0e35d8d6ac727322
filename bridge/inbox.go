package bridge

import (
	"hash/maphash"
	"math"
	"slices"
	"sync"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/discovery"
	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
)

// news is what has been heard on Home Assistant's topics.
type news struct {
	retained map[int]retainedConfig // our configs from before this connection
	born     bool                   // Home Assistant has connected
	left     bool                   // it has disconnected, without having connected first
}

type retainedConfig struct {
	hash  uint64
	known discovery.Known
}

// inbox gathers news for the announcer, as paho's handler must not wait.
type inbox struct {
	arrived      signal
	seed         maphash.Seed
	statusTopics []string
	dids         map[string]int // by config topic

	mu   sync.Mutex
	news news
}

func newInbox(site discovery.Site) *inbox {
	in := &inbox{arrived: newSignal(), seed: maphash.MakeSeed(), dids: map[string]int{}}
	in.statusTopics = slices.Compact([]string{topic.Discovery(site.Prefix).Status(), topic.Birth})
	for did := range math.MaxUint8 {
		in.dids[site.Topic(did)] = did
	}
	return in
}

func (in *inbox) receive(m mqtt.Message) {
	in.mu.Lock()
	defer in.mu.Unlock()
	did, ours := in.dids[m.Topic()]
	status := slices.Contains(in.statusTopics, m.Topic()) && !m.Retained()
	switch {
	case ours && m.Retained():
		if in.news.retained == nil {
			in.news.retained = map[int]retainedConfig{}
		}
		in.news.retained[did] = retainedConfig{maphash.Bytes(in.seed, m.Payload()), discovery.KnownFrom(m.Payload())}
	case status && string(m.Payload()) == online:
		in.news.born = true
	case status && string(m.Payload()) == offline && !in.news.born:
		in.news.left = true
	default:
		return
	}
	in.arrived.raise()
}

func (in *inbox) take() news {
	in.mu.Lock()
	defer in.mu.Unlock()
	taken := in.news
	in.news = news{}
	return taken
}
