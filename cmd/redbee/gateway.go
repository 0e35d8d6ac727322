package main

import (
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/app"
	"github.com/redbee-rfid/redbee/internal/clock"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/mqttdial"
	"github.com/redbee-rfid/redbee/internal/port"
)

// gcPercent trades processor time for memory. Most of the heap is the directory, which lasts, and Go's
// default would keep as much again for garbage.
const gcPercent = 25

func gatewayHelp() string {
	return "A gateway from RedBee RFID readers to MQTT and Home Assistant.\n\n" +
		"With no command, redbee runs the gateway. Its settings are environment variables:\n\n" + config.Help()
}

func runGateway(cmd *cobra.Command, _ []string) error {
	settings, warnings, err := config.Load()
	if err == nil {
		err = settings.CheckListeners()
	}
	if err == nil {
		_, err = mqttdial.Options(settings) // reads the certificates
	}
	if err != nil {
		return usageError{err}
	}
	log := settings.Logger(cmd.ErrOrStderr())
	for _, warning := range warnings {
		log.Warn().Msg(warning)
	}
	gateway, err := app.New(app.Options{Config: settings, Log: log, Port: port.New(settings.SerialPort), ZoneMissing: clock.ZoneMissing()})
	if err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent) // only now, as it would slow the loading
	}
	gateway.Run(cmd.Context())
	return nil
}
