package bridge

import (
	"context"
	"errors"
	"hash/maphash"
	"maps"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/discovery"
	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
)

const (
	// settleTime lets events go first, retained configs arrive, and changes in a row make one config.
	settleTime = 250 * time.Millisecond
	// recallTime lets Home Assistant set up what it is about to remove.
	recallTime = 2 * time.Second
)

// gateway stands for the gateway's own device among the readers'.
var gateway = &api.ReaderState{}

// devices is what Home Assistant has been told, by id. Only the current announcer uses it.
type devices struct {
	announced map[int]*api.ReaderState
	// known has the components of each that were announced in this run, or that the broker retained from the last.
	known map[int]discovery.Known
	// inherited has the devices of an earlier run, until they are announced in this one.
	inherited map[int]bool
	// swept says that Home Assistant has connected in this run, and was sent every removal then.
	swept bool
	// missed has devices as they were before a change that Home Assistant may not have heard.
	// It holds nil for a device of an earlier run.
	missed map[int]*api.ReaderState
	// barred says that the broker's ACL seems to have ended the last connection over a config.
	barred bool
}

// newDevices takes the readers that are there from the start.
func newDevices(readers []*api.ReaderState) *devices {
	d := &devices{
		announced: map[int]*api.ReaderState{}, missed: map[int]*api.ReaderState{},
		known: map[int]discovery.Known{}, inherited: map[int]bool{0: len(readers) > 0},
	}
	for _, reader := range readers {
		d.inherited[reader.DID] = true
	}
	return d
}

// announcer keeps Home Assistant's devices true during one connection.
type announcer struct {
	*session
	site  discovery.Site
	inbox *inbox
	// held has a hash of each config that the broker retains.
	held map[int]uint64
	// current has the devices that need no config unless they change.
	current  map[int]bool
	accepted bool // the broker has acknowledged a message
}

func (s *session) announce() error {
	if barred := s.devices.barred; barred || s.HomeAssistant.Prefix == "" {
		s.devices.barred = false
		<-s.lost.Done()
		return context.Cause(s.lost)
	}
	a := &announcer{session: s, site: s.HomeAssistant, inbox: newInbox(s.HomeAssistant), held: map[int]uint64{}, current: map[int]bool{}}
	refused := false
	for _, filter := range slices.Concat(a.inbox.statusTopics, []string{topic.Discovery(a.site.Prefix).Config("+")}) {
		if err := s.subscribe(filter, a.inbox.receive); errors.Is(err, errRefused) {
			refused = true // an ACL may still let us write
		} else if err != nil {
			return err
		}
	}
	err := a.run()
	// Some brokers hang up on a client that publishes where it may not.
	s.devices.barred = refused && !a.accepted
	return err
}

func (a *announcer) run() error {
	changes := a.States.Changes(a.lost)
	for {
		select {
		case <-a.lost.Done():
		case <-changes:
		case <-a.inbox.arrived:
		}
		if err := a.pause(settleTime); err != nil {
			return err
		}
		if err := a.update(); err != nil {
			return err
		}
	}
}

func (a *announcer) pause(length time.Duration) error {
	select {
	case <-a.lost.Done():
		return context.Cause(a.lost)
	case <-time.After(length):
		return nil
	}
}

func (a *announcer) update() error {
	news := a.inbox.take()
	for did, config := range news.retained {
		if !a.current[did] {
			a.held[did] = config.hash
		}
		a.devices.known[did] = a.devices.known[did].With(config.known)
		delete(a.devices.inherited, did)
		delete(a.current, did) // one that comes late may call for more removals
	}
	if news.left {
		clear(a.devices.missed) // it was listening until now
	}
	if news.born {
		a.resend.raise()
		if err := a.catchUp(); err != nil {
			return err
		}
		clear(a.current)
	}
	sweepAll := news.born && !a.devices.swept

	wanted := a.wanted()
	for _, did := range slices.Sorted(maps.Keys(wanted)) { // the gateway first, as the readers refer to it
		if sweepAll || a.devices.inherited[did] {
			if err := a.sweep(wanted[did]); err != nil {
				return err
			}
		}
		if err := a.show(wanted[did], news.born); err != nil {
			return err
		}
	}
	a.devices.swept = a.devices.swept || news.born
	known := slices.AppendSeq(slices.Collect(maps.Keys(a.held)), maps.Keys(a.devices.announced))
	slices.Sort(known)
	for _, did := range slices.Backward(slices.Compact(known)) {
		if wanted[did] == nil {
			if err := a.remove(did); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *announcer) wanted() map[int]*api.ReaderState {
	if !a.site.Enabled {
		return nil
	}
	wanted := map[int]*api.ReaderState{0: gateway}
	for _, reader := range a.States.Readers() {
		wanted[reader.DID] = reader
	}
	return wanted
}

// sweep removes whatever an earlier run may have announced, where no retained config tells what that was,
// or Home Assistant may not have heard its last removals. The message is not retained.
func (a *announcer) sweep(device *api.ReaderState) error {
	var config []byte
	if device == gateway {
		config = a.site.GatewayWith(a.States.Bridge())
	} else {
		config = a.site.Reader(device)
	}
	if err := a.publish(a.site.Topic(device.DID), false, config); err != nil {
		return err
	}
	delete(a.devices.inherited, device.DID)
	return nil
}

func (a *announcer) show(device *api.ReaderState, again bool) error {
	did := device.DID
	before := a.devices.announced[did]
	changed := before != nil && !discovery.Same(before, device)
	if a.current[did] && !changed && device != gateway { // its config follows the lines and doors, so its hash decides
		a.devices.announced[did] = device // the same pointer is the quickest to compare
		return nil
	}
	var config []byte
	if device == gateway {
		config, a.devices.known[did] = a.site.GatewayAfter(a.devices.known[did], a.States.Bridge())
	} else {
		config, a.devices.known[did] = a.site.ReaderAfter(a.devices.known[did], device)
	}
	if changed {
		a.mayMiss(did)
	}
	if hash := maphash.Bytes(a.inbox.seed, config); again || hash != a.held[did] {
		if err := a.publish(a.site.Topic(did), true, config); err != nil {
			return err
		}
		a.held[did] = hash
	}
	a.devices.announced[did], a.current[did] = device, true
	if before == nil && device != gateway {
		a.recallLastSwipe(did)
	}
	return nil
}

func (a *announcer) remove(did int) error {
	a.mayMiss(did)
	if did != 0 {
		a.retain(a.base.Reader(did).Last(), nil)
	}
	if err := a.publish(a.site.Topic(did), true, nil); err != nil {
		return err
	}
	delete(a.devices.announced, did)
	delete(a.held, did)
	delete(a.current, did)
	return nil
}

func (a *announcer) mayMiss(did int) {
	if a.devices.missed[did] == nil {
		a.devices.missed[did] = a.devices.announced[did]
	}
}

// catchUp repeats removals for a Home Assistant that has just connected. A cleared topic tells it
// nothing, and after a broker's restart it is back later than we are.
func (a *announcer) catchUp() error {
	missed, wanted := a.devices.missed, a.wanted()
	if !a.site.Enabled { // the broker may have lost the configs of the run before
		missed[0] = nil
		for _, reader := range a.States.Readers() {
			missed[reader.DID] = nil
		}
	}
	var wait time.Duration
	for did, before := range missed {
		if before == nil {
			continue
		}
		if config := a.site.Recall(before, wanted[did]); config != nil {
			wait = recallTime
			if err := a.publish(a.site.Topic(did), false, config); err != nil {
				return err
			}
		}
	}
	if err := a.pause(wait); err != nil {
		return err
	}
	for _, did := range slices.Backward(slices.Sorted(maps.Keys(missed))) {
		if wanted[did] == nil {
			if err := a.publish(a.site.Topic(did), false, a.site.Removal(did)); err != nil {
				return err
			}
		}
	}
	clear(missed)
	return nil
}

// publish sends a config and waits for the broker, so that an event never queues behind more than one config.
func (a *announcer) publish(topic string, retained bool, payload []byte) error {
	err := a.wait(a.client.Publish(topic, qos, retained, payload))
	a.accepted = a.accepted || err == nil
	return err
}
