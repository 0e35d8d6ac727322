package app

import (
	"context"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bridge"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/mqtt/dial"
)

// askInterval is the time between questions to a BrokerSource, while no broker is connected.
const askInterval = 5 * time.Second

// A BrokerSource returns the settings with the broker of the moment, or an error that is shown as a problem.
type BrokerSource func(context.Context, config.Config) (config.Config, error)

// runBridge bridges to the broker of the settings, or to the one that the source names. A broker may
// then be installed, or get another login, with no restart. Events wait in the journal meanwhile.
func (a *App) runBridge(ctx context.Context, handler bridge.Handler) {
	if a.brokerSource == nil {
		a.bridgeTo(ctx, a.config, a.client, handler)
		return
	}
	var current [3]string
	stop := func() {}
	repeat(ctx, 0, askInterval, func() {
		if a.brokerUp.Load() {
			return
		}
		c, err := a.brokerSource(ctx, a.config)
		named := [3]string{c.MQTTURL, c.MQTTUsername, c.MQTTPassword}
		if ctx.Err() != nil || err == nil && named == current {
			return
		}
		stop()
		current, stop = [3]string{}, func() {}
		a.brokerUp.Store(false)
		if err != nil {
			a.reportError(status.Broker, api.ProblemBroker, err)
			return
		}
		client, err := dial.Options(c)
		if err != nil {
			a.reportError(status.Broker, api.ProblemBroker, err)
			return
		}
		current, stop = named, start(func(ctx context.Context) { a.bridgeTo(ctx, c, client, handler) })
	})
	stop()
}

// explainBroker leaves out the advice about settings if a source has named the broker.
func (a *App) explainBroker(c config.Config, err error) string {
	explained := dial.Explain(c, err)
	if a.brokerSource == nil {
		return explained
	}
	fault, _, _ := strings.Cut(explained, ": ")
	return fault + ": check that the Mosquitto broker app is running, and look in its log"
}
