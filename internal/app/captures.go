package app

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/rs/zerolog"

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
}

func (p *addedPorts) open(ctx context.Context, port string, baud int) (io.ReadWriteCloser, error) {
	opened, err := serial.New(port).Open(ctx, baud)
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
