package main

import (
	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/app/demo"
)

func newDemoCommand() *cobra.Command {
	var options demo.Options
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run the gateway with five simulated readers",
		Long: "Runs the real gateway and the built-in broker with four simulated RedBees and an ESPHome reader, and prints\n" +
			"each MQTT message. It takes other ports if the usual ones are in use, and leaves no files.\n\n" +
			"It ignores the REDBEE_* settings, but for the two passwords.",
		GroupID: groupRun,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := demo.Settings(options)
			if err != nil {
				return usageError{err}
			}
			ctx, stop := outliveTerminal(cmd.Context())
			defer stop()
			if err := demo.Run(ctx, settings, options, cmd.OutOrStdout()); ctx.Err() == nil {
				return err
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&options.HTTPListen, "http", "", "serve the page at this `address` (beyond loopback it needs REDBEE_HTTP_PASSWORD)")
	cmd.Flags().StringVar(&options.MQTTListen, "mqtt", "", "run the broker at this `address` (beyond loopback it needs REDBEE_MQTT_PASSWORD)")
	cmd.Flags().BoolVar(&options.Still, "still", false, "swipe no tags unasked")
	return cmd
}
