// Package demo runs the real gateway on simulated readers.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/app"
	"github.com/redbee-rfid/redbee/internal/app/output"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/mqtt/broker"
	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
	"github.com/redbee-rfid/redbee/internal/sim"
	"github.com/redbee-rfid/redbee/internal/web"
)

const anyFreePort = "127.0.0.1:0"

// Options are the demo's flags.
type Options struct {
	HTTPListen, MQTTListen string
	Still                  bool
}

// Settings returns the demo's settings. A real site's, left in the environment, must not reach it:
// its swipes would then run that site's automations.
func Settings(options Options) (config.Config, error) {
	given, _, err := config.Load()
	c := config.Default()
	if err == nil {
		c.HTTPPassword = given.HTTPPassword
		if options.MQTTListen != "" {
			c.MQTTPassword = given.MQTTPassword
		}
	}
	c.HTTPListen, c.MQTTListen = cmp.Or(options.HTTPListen, c.HTTPListen), cmp.Or(options.MQTTListen, c.MQTTListen)
	c.SerialPort, c.MQTTControl, c.ClockTrusted, c.LogLevel = port{}.Name(), "all", true, "error"
	return c, c.CheckListeners()
}

type port struct{ *sim.Server }

func (port) Name() string { return "simulated" }

// Run runs the demo until ctx ends.
func Run(ctx context.Context, c config.Config, options Options, stdout io.Writer) (err error) {
	log := output.NewLog(os.Stderr, c.Logger)
	defer log.Queue.Close()
	out := output.New(stdout, func(dropped uint64) { fmt.Fprintf(stdout, "(%d lines were dropped)\n", dropped) })
	defer out.Close()
	if c.DataDir, err = os.MkdirTemp("", "redbee-demo-"); err != nil {
		return err
	}
	defer os.RemoveAll(c.DataDir)
	readers := simulated{sim.NewServer(sim.New(sim.Config{Readers: siteReaders()})), newShedBoard()}
	gateway, err := openApp(&c, options, readers, log)
	if err != nil {
		return err
	}

	ctx, cancel := context.WithCancel(ctx)
	// The readers outlive the gateway, which sets their pins idle on its way out.
	readersCtx, stopReaders := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() { readers.redBees.Run(readersCtx) })
	running.Go(func() { readers.shed.run(readersCtx) })
	running.Go(func() {
		defer stopReaders()
		gateway.Run(ctx)
	})
	defer running.Wait()
	defer cancel()

	if err := furnish(ctx, gateway); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	greet(out, c, gateway)
	c.MQTTListen = gateway.BrokerAddress()
	stopPrinting, err := printMessages(c, out)
	if err != nil {
		return err
	}
	defer stopPrinting()
	if !options.Still {
		visit(ctx, readers)
	}
	<-ctx.Done()
	return nil
}

// openApp moves on to free ports, unless the user has asked for these.
func openApp(c *config.Config, options Options, readers simulated, log output.Log) (*app.App, error) {
	for {
		gateway, err := app.New(app.Options{
			Config: *c, Log: log.Logger, LogQueue: log.Queue, Operations: operations(readers),
			Port: port{readers.redBees}, Drivers: map[string]device.Driver{api.KindESPHome: readers.shed},
		})
		switch {
		case errors.Is(err, broker.ErrInUse) && options.MQTTListen == "" && c.MQTTListen != anyFreePort:
			c.MQTTListen = anyFreePort
		case errors.Is(err, web.ErrInUse) && options.HTTPListen == "" && c.HTTPListen != anyFreePort:
			c.HTTPListen = anyFreePort
		default:
			return gateway, err
		}
	}
}

func greet(out io.Writer, c config.Config, gateway *app.App) {
	_, mqttPort, _ := net.SplitHostPort(gateway.BrokerAddress())
	mosquitto := "-h 127.0.0.1 -p " + mqttPort
	if c.MQTTPassword != "" {
		mosquitto += ` -u demo -P "$REDBEE_MQTT_PASSWORD"`
	}
	page := gateway.WebAddress()
	if host, webPort, _ := net.SplitHostPort(page); net.ParseIP(host).IsUnspecified() {
		page = "localhost:" + webPort
	}
	fmt.Fprintf(out, `Redbee is running with five simulated readers. Ctrl-C stops it.

  The page:      http://%[1]s
  Watch:         mosquitto_sub %[2]s -v -t '%[3]s'
  Open a door:   mosquitto_pub %[2]s -t %[4]s -m open
  Ask it:        REDBEE_HTTP_LISTEN=%[1]s redbee readers

`, page, mosquitto, topic.Base(c.BaseTopic).All(), topic.Base(c.BaseTopic).Reader(5).Command())
}
