package app

import (
	"context"
	"errors"
	"fmt"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bridge"
	"github.com/redbee-rfid/redbee/discovery"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/mqtt/broker"
	"github.com/redbee-rfid/redbee/internal/mqtt/dial"
	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
	"github.com/redbee-rfid/redbee/internal/ops/openapi"
	"github.com/redbee-rfid/redbee/internal/version"
	"github.com/redbee-rfid/redbee/internal/web"
)

func (a *App) openBroker() (err error) {
	c := &a.config
	if c.Builtin() {
		a.broker, err = broker.Start(broker.Options{
			Listen: c.MQTTListen, Username: c.MQTTUsername, Password: c.MQTTPassword, Log: a.log,
			Gateway: topic.Base(c.BaseTopic).ClientID(), Report: func(problems ...api.Problem) { a.report(status.BuiltinBroker, problems...) },
		})
		if err != nil {
			return err
		}
		a.closers, c.MQTTListen = append(a.closers, a.broker), a.broker.Addr()
		a.log.Info().Str("address", c.MQTTListen).Msg("the built-in broker is listening")
	}
	a.client, err = dial.Options(*c)
	return err
}

// BrokerAddress returns where the built-in broker listens.
func (a *App) BrokerAddress() string { return a.config.MQTTListen }

func (a *App) bridgeTo(ctx context.Context, c config.Config, client *mqtt.ClientOptions, handler bridge.Handler) {
	bridge.Run(ctx, bridge.Config{
		Client: client, BaseTopic: c.BaseTopic,
		HomeAssistant: discovery.Site{
			Enabled: c.HADiscovery, Prefix: c.HAPrefix, BaseTopic: c.BaseTopic, Version: version.String(), Commands: c.MQTTControl != "none",
			NoTags: !c.HATags, PageURL: c.HTTPURL,
		},
		Outbox: a.journal, States: a.Board, Handler: handler, History: a.Table.History, Erased: a.Board.Erased, Report: func(err error) { a.reportBroker(c, err) },
	})
}

func (a *App) reportBroker(c config.Config, err error) {
	switch wasUp := a.brokerUp.Swap(err == nil); {
	case errors.Is(err, bridge.ErrDisplaced):
		a.report(status.Broker, api.Problem{Code: api.ProblemBrokerDisplaced,
			Text: fmt.Sprintf("Another gateway seems to use the base topic %q on this broker, and each throws the other out. "+
				"Give one of them another REDBEE_BASE_TOPIC.", a.config.BaseTopic)})
	case err != nil:
		a.report(status.Broker, api.Problem{Code: api.ProblemBroker, Text: a.explainBroker(c, err)})
	case !wasUp:
		a.report(status.Broker)
		a.log.Info().Str("broker", c.MQTTURL).Str("base_topic", a.config.BaseTopic).Msg("connected to the broker")
	}
}

func (a *App) openWeb(ingress *web.Ingress) (err error) {
	c := a.config
	if c.HTTPListen == "off" {
		return nil
	}
	a.web, err = web.Listen(web.Config{
		Listen: c.HTTPListen, Accounts: a.accounts, Ingress: ingress, Hosts: c.HTTPHosts, Log: a.log, Board: a.Board, TempDir: c.DataDir,
		Operations: a.Table.Operations(), Call: a.Table.Call, Record: a.Table.Record, Health: a.health, Metrics: a.metrics,
		Revision: func() string { return a.gateway.Directory().Revision() },
		OpenAPI:  func() []byte { return openapi.Document(a.Table.Operations(), version.String()) },
		Backup: func(ctx context.Context, path string) error {
			a.journal.Flush(ctx)
			return a.store.Backup(ctx, path)
		},
	})
	return err
}

// WebAddress returns where the page is served.
func (a *App) WebAddress() string { return a.web.Addr() }

func (a *App) runWeb(ctx context.Context) {
	if a.web != nil {
		a.log.Info().Str("address", "http://"+a.web.Addr()).Msg("the page is being served")
		a.web.Run(ctx)
	}
}

func (a *App) health() []string {
	reasons := a.Board.Problems(status.Loop, status.Port, status.Broker, status.Disk, status.DiskHang)
	if len(reasons) == 0 && (!a.brokerUp.Load() || !a.linesUp()) {
		return []string{"The gateway is still starting."}
	}
	return status.Texts(reasons)
}
