package app

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/serial"
	"github.com/redbee-rfid/redbee/internal/serial/capture"
)

// addedPorts opens the serial ports of added readers. If a capture is asked for, each gets a file
// when it first opens: the one of that name, or the next free number.
type addedPorts struct {
	captureFile string
	log         zerolog.Logger

	mu        sync.Mutex
	recorders map[string]*capture.Recorder
	// auto is the adapter that the RedBee line has chosen by itself, and autoName its device.
	auto     io.Closer
	autoName string
}

// yielding has a line whose port is "auto" leave added readers' ports to them.
func (p *addedPorts) yielding(port Port, open bpan.Opener, added func(device string) bool) bpan.Opener {
	return func(ctx context.Context, baud int) (io.ReadWriteCloser, error) {
		opened, err := open(serial.Avoiding(ctx, added), baud)
		p.mu.Lock()
		defer p.mu.Unlock()
		p.auto, p.autoName = opened, port.Name()
		return opened, err
	}
}

// takeFromAuto closes a port that "auto" has. No reader is added on one that has RedBees.
func (p *addedPorts) takeFromAuto(port string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.auto != nil && serial.Same(port, p.autoName) {
		_ = p.auto.Close() // the line's bus finds it closed, and looks for another
		p.auto = nil
	}
}

func (p *addedPorts) open(ctx context.Context, port string, baud int) (io.ReadWriteCloser, error) {
	p.takeFromAuto(port)
	opened, err := serial.ForReader(port).Open(ctx, baud)
	if err != nil || p.captureFile == "" {
		return opened, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.recorders[port] == nil {
		recorder, err := capture.Create(p.captureFile)
		if err != nil {
			p.log.Error().Err(err).Str("port", port).Msg("this port is not recorded") // a door matters more than its capture
			return opened, nil
		}
		p.recorders[port] = recorder
		p.log.Warn().Str("file", recorder.Path()).Str("port", port).Msg("recording the serial traffic, tag numbers included")
	}
	return p.recorders[port].Wrap(opened, baud), nil
}

func (p *addedPorts) dropped() (lines uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, recorder := range p.recorders {
		lines += recorder.Dropped()
	}
	return lines
}

// Close ends the captures.
func (p *addedPorts) Close() (err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, recorder := range p.recorders {
		err = errors.Join(err, recorder.Close())
	}
	return err
}
