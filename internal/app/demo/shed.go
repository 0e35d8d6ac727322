package demo

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome"
	"github.com/redbee-rfid/redbee/internal/device/esphome/esphometest"
)

const (
	shedHost = "shed.example:6053"
	shedKey  = "UmVkYmVlIGRlbW86IGl0IG9wZW5zIG5vIGRvb3IgISE=" // the model ignores it
	// shedUptime is past the moments after a boot in which a tag counts as left lying there.
	shedUptime = time.Minute
)

// shedBoard runs the model of an ESPHome device in real time. It is the driver of that kind, and reaches no real device.
type shedBoard struct {
	device.Driver
	booted time.Time
	wake   chan struct{}

	mu      sync.Mutex
	network *esphometest.Network
	open    *shedDevice
	off     bool
	posts   []func() // made outside the lock, since a post may wait for the loop
}

func newShedBoard() *shedBoard {
	return &shedBoard{
		Driver: esphome.NewDriver(device.Host{}), booted: time.Now().Add(-shedUptime), wake: make(chan struct{}, 1),
		network: esphometest.New("shed", 0),
	}
}

// run keeps the model's time until ctx ends.
func (b *shedBoard) run(ctx context.Context) {
	for ctx.Err() == nil {
		b.mu.Lock()
		now := b.advance()
		posts, wait := b.posts, b.network.Due()-now
		b.posts = nil
		b.mu.Unlock()
		for _, post := range posts {
			post()
		}
		select {
		case <-time.After(wait):
		case <-b.wake:
		case <-ctx.Done():
		}
	}
}

func (b *shedBoard) advance() time.Duration {
	now := time.Since(b.booted)
	if b.off {
		b.network.Cut(now + time.Second)
	}
	b.network.Advance(now)
	return now
}

// with does something that may touch the model.
func (b *shedBoard) with(act func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.advance()
	act()
	select {
	case b.wake <- struct{}{}:
	default:
	}
}

func (b *shedBoard) Add(_ context.Context, a device.Address) (device.Address, error) {
	if a.Port != shedHost {
		return a, apierr.With(api.CodeOffline, "the demo reaches no real device: its one ESPHome reader is at %s", shedHost)
	}
	a.Identity = b.network.Identity()
	return a, nil
}

func (b *shedBoard) Open(setup device.Setup) device.Device {
	post, d := setup.Post, &shedDevice{board: b}
	setup.Post = func(body any) { b.posts = append(b.posts, func() { post(body) }) }
	b.with(func() { d.Device, b.open = b.network.Open(setup), d })
	return d
}

// act does the like of a simulator's line, given its verb and what follows the reader's id.
func (b *shedBoard) act(verb string, words []string) (err error) {
	b.with(func() {
		switch rest := strings.Join(words, " "); {
		case verb == "power" && (rest == "on" || rest == "off"):
			b.off = rest == "off"
			b.network.Reboot()
		case verb == "pin" && len(words) == 2 && (words[0] == "2" || words[0] == "3"):
			b.network.SetInput(int(words[0][0]-'0'), words[1] == "1")
		case verb == "swipe":
			var tag bpan.Tag
			if tag, err = bpan.ParseTag(rest); err == nil && !b.off {
				b.network.Read(tag.Number())
			}
		default:
			err = apierr.Invalid("the ESPHome reader takes swipe, power, and pin 2 or 3")
		}
	})
	return err
}

// shedDevice holds the model's lock whenever the device may send.
type shedDevice struct {
	device.Device
	board *shedBoard
}

func (d *shedDevice) Take(now time.Duration, message device.Message) {
	d.board.with(func() { d.Device.Take(now, message) })
}

func (d *shedDevice) Drive(clock *device.Clock, want *device.Wants) {
	d.board.with(func() { d.Device.Drive(clock, want) })
}

func (d *shedDevice) Close() {
	d.board.with(func() {
		if d.board.open == d { // else its successor has the network
			d.Device.Close()
		}
	})
}
