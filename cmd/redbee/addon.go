package main

import (
	"errors"
	"fmt"
	"net/netip"
	"os"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/app"
	"github.com/redbee-rfid/redbee/internal/app/addon"
	"github.com/redbee-rfid/redbee/internal/web"
)

// addonFlags differ from their defaults only in tests.
type addonFlags struct{ data, supervisor, listen string }

func newAddonCommand() *cobra.Command {
	var flags addonFlags
	cmd := &cobra.Command{
		Use:    "addon",
		Short:  "Run as the Home Assistant add-on; its Supervisor calls this",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE:   func(cmd *cobra.Command, _ []string) error { return runAddon(cmd, flags) },
	}
	cmd.PersistentFlags().StringVar(&flags.data, "data", "/data", "the `folder` of options.json and the database")
	cmd.Flags().StringVar(&flags.supervisor, "supervisor", addon.SupervisorAddress, "the Supervisor's `address`")
	cmd.Flags().StringVar(&flags.listen, "listen", addon.Listen, "the page's `address`")
	cmd.AddCommand(
		&cobra.Command{
			Use: "before-backup", Short: "Write a consistent snapshot for Home Assistant's backup", Args: cobra.NoArgs,
			RunE: func(cmd *cobra.Command, _ []string) error {
				err := addon.BeforeBackup(cmd.Context(), flags.data)
				if err != nil && cmd.Context().Err() != nil {
					return errors.New("interrupted: no snapshot was made") // a plain cancellation would exit with 0
				}
				return err
			},
		},
		&cobra.Command{
			Use: "after-backup", Short: "Remove that snapshot", Args: cobra.NoArgs,
			RunE: func(*cobra.Command, []string) error { return addon.AfterBackup(flags.data) },
		},
	)
	return cmd
}

func runAddon(cmd *cobra.Command, flags addonFlags) error {
	address, err := netip.ParseAddrPort(flags.supervisor)
	if err != nil {
		return usageError{fmt.Errorf("--supervisor: %w", err)}
	}
	supervisor := addon.Supervisor{Address: address, Token: os.Getenv("SUPERVISOR_TOKEN")}
	if supervisor.Token == "" {
		return usageError{errors.New("SUPERVISOR_TOKEN is not set, so this is no Home Assistant add-on: run redbee with no command")}
	}
	options, err := addon.ReadOptions(flags.data)
	if err == nil {
		err = setAddonEnvironment(options, flags.data)
	}
	if err != nil {
		return usageError{err}
	}
	restored, err := addon.Recover(flags.data)
	if err != nil {
		return err
	}
	return serveGateway(cmd, func(o *app.Options) {
		if restored {
			o.Log.Warn().Msg("Home Assistant has restored a backup. Every unlock has ended, and no reader's list is written " +
				"until you accept the differences on Redbee's page")
		}
		if len(options.Admins) == 0 {
			o.Log.Warn().Msg("Redbee has no admin yet: add your Home Assistant user name to the option admins, and restart the app")
		}
		// Set past the check for a shared password: with Ingress, no one is let in unnamed.
		o.Config.HTTPListen, o.Ingress = flags.listen, &web.Ingress{From: address.Addr(), Admins: options.Admins}
		if lines := o.Config.Lines(); len(lines) > 0 {
			preparer := addon.NewPreparer(lines[0])
			o.Port, o.Operations = preparer.Port, append(o.Operations, preparer.Operation())
		}
		if !options.OwnBroker() {
			o.BrokerSource = supervisor.Broker
		}
	})
}

func setAddonEnvironment(options addon.Options, data string) error {
	variables, err := options.Environment()
	if err != nil {
		return err
	}
	variables["REDBEE_DATA_DIR"] = data
	variables["REDBEE_HTTP_LISTEN"] = "off"
	for name, value := range variables {
		if err := os.Setenv(name, value); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
