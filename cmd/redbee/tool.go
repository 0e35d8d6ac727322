package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/cli/running"
	"github.com/redbee-rfid/redbee/internal/config"
)

// tool is what a subcommand needs to open the port by itself.
type tool struct {
	*prompt.Dialog
	ctx          context.Context
	settings     config.Config
	warnings     []string
	ownPort      bool // named by --port
	severalLines bool // the gateway's setting names more than this port
}

// toolCommand completes such a subcommand, and gives it --port.
func toolCommand(cmd *cobra.Command, run func(t tool, args []string) error) *cobra.Command {
	var portFlag string
	cmd.Flags().SortFlags = false
	cmd.Flags().Var(givenFlag(&portFlag, "PORT"), "port", "a device or tcp://host:port, instead of REDBEE_SERIAL_PORT")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		t := tool{ctx: cmd.Context(), ownPort: portFlag != "", Dialog: &prompt.Dialog{
			In: cmd.InOrStdin(), Out: cmd.OutOrStdout(), Err: cmd.ErrOrStderr(),
			CanAsk: streamIsTerminal(cmd.InOrStdin()), Live: streamIsTerminal(cmd.ErrOrStderr()),
		}}
		if t.ownPort {
			if err := t.takePort(portFlag); err != nil {
				return usageError{err}
			}
		}
		t.settings, t.warnings, err = config.Load()
		if err != nil {
			t.warn()
			return usageError{err}
		}
		if err = run(t, args); t.ctx.Err() != nil {
			return errors.New("interrupted") // a plain cancellation would exit with 0
		}
		return err
	}
	return cmd
}

func (t tool) warn() {
	for _, warning := range t.warnings {
		fmt.Fprintln(t.Err, "redbee:", warning)
	}
}

// gateway returns the running gateway, unless --port names another port than its own.
func (t tool) gateway() (*running.Gateway, error) {
	gateway, err := running.Find(t.ctx, t.settings)
	if t.ownPort && gateway != nil && !slices.ContainsFunc(t.settings.Lines(), func(l config.Line) bool { return gateway.Uses(l.Port) }) {
		return nil, nil
	}
	return gateway, err
}

// needPort refuses to go on if the port is a gateway's, even one that has it closed just now.
func (t tool) needPort() error {
	gateway, err := t.gateway()
	switch {
	case err != nil:
		return fmt.Errorf("the port may be a running gateway's, so stop that first (%w)", err)
	case gateway != nil && len(gateway.Lines()) > 0:
		line, found := gateway.Line(t.settings.SerialPort)
		if !found {
			line = gateway.Lines()[0]
		}
		return fmt.Errorf("a running gateway uses the port %s: stop it first, or name another adapter with --port", line.Port)
	}
	return nil
}
