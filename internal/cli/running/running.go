// Package running finds out whether a gateway runs, so that the tools leave its port alone.
package running

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/serial"
	"github.com/redbee-rfid/redbee/internal/storage"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

const answerLimit = 10 * time.Second

// Gateway is one that answers over HTTP.
type Gateway struct {
	*client.Client
	State api.BridgeState
}

// Find returns the gateway that runs with these settings, or nil if there is none.
// An error means that one seems to run, but can't be asked.
func Find(ctx context.Context, settings config.Config) (*Gateway, error) {
	var (
		gateway Gateway
		err     error
	)
	if gateway.Client, err = client.New(settings); err == nil {
		ctx, cancel := context.WithTimeout(ctx, answerLimit)
		defer cancel()
		if err = gateway.Call(ctx, "status", nil, &gateway.State); err == nil {
			return &gateway, nil
		}
		if !errors.Is(err, client.ErrNoGateway) {
			return nil, err
		}
	}
	if !storage.InUse(settings.DataDir) {
		return nil, nil
	}
	if errors.Is(err, client.ErrNoGateway) {
		err = fmt.Errorf("it doesn't answer at %s: set REDBEE_HTTP_LISTEN to its address", settings.HTTPListen)
	}
	return nil, fmt.Errorf("a gateway is using %s, but %w", settings.DataDir, err)
}

// Uses reports whether a port is one of the gateway's, or could become so.
func (g *Gateway) Uses(port string) bool {
	_, found := g.Line(port)
	return found || port == "auto"
}

// Line returns the gateway's line on a port, by any of the device's names.
func (g *Gateway) Line(port string) (line api.LineState, found bool) {
	for _, line := range g.Lines() {
		if serial.Same(port, line.Port) {
			return line, true
		}
	}
	return line, false
}

// Lines returns the gateway's serial lines, also if its release has one and lists none.
func (g *Gateway) Lines() []api.LineState {
	s := g.State
	if len(s.Lines) == 0 && s.Port != "" {
		return []api.LineState{{Port: s.Port, Link: s.Link, Mode: s.Mode, Baud: s.Baud, Readers: s.Readers}}
	}
	return s.Lines
}
