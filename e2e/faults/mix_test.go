//go:build e2e && linux

package faults

import (
	"flag"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

var (
	mixSeed  = flag.Uint64("seed", 1, "what TestAMixOfFaults draws from")
	mixSteps = flag.Int("steps", 30, "how many faults TestAMixOfFaults brings about or ends")

	swipeOnTheWire = regexp.MustCompile(`T:NACK ([\d ]+)\r`)
)

// mix is a site whose faults overlap.
type mix struct {
	*rig.Site
	t     *testing.T
	relay *relay
	in    *stream

	diskFull bool
	arrived  []int // the swipes that the radio didn't lose
	counted  int   // how many of those came to earlier runs of the gateway
	stored   int   // and how many are known to be on disk
	excused  []int // held in memory by a gateway that was killed on a full disk
}

func TestAMixOfFaults(t *testing.T) {
	t.Parallel()
	config := fastReader()
	config.Seed, config.Radio.Loss = *mixSeed, 0.2
	s := rig.NewSite(t, config, noLifts, "REDBEE_MODE=bpan", "REDBEE_LATE_AFTER=1s")
	m := &mix{Site: s, t: t, relay: startRelay(t, s.Broker.Address), in: &stream{t: t, readers: s.Readers}}
	s.Settings = append(s.Settings, m.relay.setting())
	s.Start()
	random := rand.New(rand.NewPCG(*mixSeed, 0))
	faults := []func(){m.switchBroker, m.switchDisk, m.replug, m.kill}
	for range *mixSteps {
		m.swipe(1 + random.IntN(40))
		faults[random.IntN(len(faults))]()
	}
	m.relay.shut.Store(false)
	if m.diskFull {
		m.switchDisk()
	}
	s.WaitMetric(backlog, 0)
	s.Sub.Sync()

	owed := func(numbers []int) []int {
		return slices.DeleteFunc(numbers, func(n int) bool { return slices.Contains(m.excused, n) })
	}
	t.Logf("%d swipes, %d past the radio, %d in memory at a kill on a full disk", m.in.sent(), len(m.arrived), len(m.excused))
	want := owed(m.arrived)
	sameCards(t, "received", owed(distinct(t, s.Sub.Messages(onEither))), want)
	sameCards(t, "history", owed(history(t, s.Gateway)), want)
}

// swipe returns once the gateway has read those that got through.
func (m *mix) swipe(n int) {
	m.WaitMetric("redbee_serial_up", 1)
	before := len(m.Readers.ToHost())
	m.in.send(n)
	m.Readers.State(5) // brings the simulator up to date
	for _, found := range swipeOnTheWire.FindAllStringSubmatch(m.Readers.ToHost()[before:], -1) {
		tag, err := bpan.ParseTag(found[1])
		rig.Must(m.t, err)
		m.arrived = append(m.arrived, int(tag.Number()))
	}
	rig.Eventually(m.t, "the gateway to read the swipes", func() bool { return max(0, m.Metric(swipes)) == len(m.arrived)-m.counted })
}

func (m *mix) switchBroker() {
	if m.relay.shut.Store(!m.relay.shut.Load()); m.relay.shut.Load() {
		m.relay.cut()
	} else {
		m.WaitMetric("redbee_broker_up", 1)
	}
}

func (m *mix) switchDisk() {
	if m.diskFull = !m.diskFull; m.diskFull {
		m.awaitDisk()
		limitFiles(m.t, m.PID(), 0)
	} else {
		limitFiles(m.t, m.PID(), unix.RLIM_INFINITY)
		m.awaitDisk()
	}
}

func (m *mix) awaitDisk() {
	rig.Eventually(m.t, "the last swipe to be stored", func() bool {
		newest := rig.Decode[api.List[api.Event]](m.t, m.MustCall("history", `{"type":"swipe","limit":1}`)).Items
		return m.stored == len(m.arrived) || (len(newest) == 1 && card(m.t, newest[0]) == m.arrived[len(m.arrived)-1])
	})
	m.stored = len(m.arrived)
}

func (m *mix) replug() {
	m.Readers.Unplug()
	m.WaitMetric("redbee_serial_up", 0)
	rig.Must(m.t, m.Readers.Replug())
}

func (m *mix) kill() {
	if !m.diskFull {
		m.awaitDisk()
	}
	m.Kill()
	m.excused = append(m.excused, m.arrived[m.stored:]...)
	m.diskFull, m.counted, m.stored = false, len(m.arrived), len(m.arrived)
	m.Start()
}
