package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/app"
	"github.com/redbee-rfid/redbee/internal/app/output"
	"github.com/redbee-rfid/redbee/internal/clock"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/mqtt/dial"
	"github.com/redbee-rfid/redbee/internal/ops/gc"
)

// connectTime lets the port and the broker go ahead of collecting the start's garbage.
const connectTime = 50 * time.Millisecond

func gatewayHelp() string {
	return "A gateway from RFID readers to MQTT and Home Assistant.\n\n" +
		"With no command, redbee runs the gateway. Its settings are environment variables:\n\n" + config.Help()
}

func runGateway(cmd *cobra.Command, _ []string) error {
	return serveGateway(cmd, func(*app.Options) {})
}

// serveGateway runs the gateway with the environment's settings, after adjust has had its say.
func serveGateway(cmd *cobra.Command, adjust func(*app.Options)) error {
	settings, warnings, err := config.Load()
	if err == nil {
		err = settings.CheckListeners()
	}
	if err == nil {
		_, err = dial.Options(settings) // reads the certificates
	}
	if err != nil {
		return usageError{err}
	}
	ctx, stop := outliveTerminal(cmd.Context())
	defer stop()
	log := output.NewLog(cmd.ErrOrStderr(), settings.Logger)
	defer log.Queue.Close()
	for _, warning := range warnings {
		log.Warn().Msg(warning)
	}
	loaded := gc.FavourSpeed()
	options := app.Options{
		Config: settings, Log: log.Logger, LogQueue: log.Queue, ZoneMissing: clock.ZoneMissing(),
	}
	adjust(&options)
	gateway, err := app.New(options)
	time.AfterFunc(connectTime, loaded)
	if err != nil {
		return err
	}
	gateway.Run(ctx)
	return nil
}
