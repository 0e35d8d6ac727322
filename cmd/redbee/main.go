// Command redbee is a gateway from RFID readers to MQTT and Home Assistant.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	_ "time/tzdata" // the image has no zone files

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/version"
)

// Headings of the subcommands in the help.
const (
	groupRun       = "run"
	groupReaders   = "readers"
	groupDirectory = "directory"
	groupUpkeep    = "upkeep"
)

// subcommands builds each subcommand.
var subcommands = []func() *cobra.Command{
	newAccessCommand,
	newAccountsCommand,
	newAddonCommand,
	newAlarmsCommand,
	newAuditCommand,
	newBackupCommand,
	newCmdCommand,
	newConsoleCommand,
	newDemoCommand,
	newDoctorCommand,
	newGroupsCommand,
	newHealthCommand,
	newHistoryCommand,
	newMembersCommand,
	newPeopleCommand,
	newReadersCommand,
	newRestoreCommand,
	newScanCommand,
	newSchedulesCommand,
	newSessionsCommand,
	newSetupCommand,
	newSimCommand,
	newStatusCommand,
	newSyncCommand,
	newTagCommand,
	newTagsCommand,
	newVersionCommand,
}

// usageError is a bad setting or bad arguments: exit status 2.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := execute(ctx, newRoot())
	stop()
	os.Exit(status)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:           "redbee",
		Short:         "A gateway from RFID readers to MQTT and Home Assistant",
		Long:          gatewayHelp(),
		RunE:          runGateway,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupRun, Title: "Try it without hardware:"},
		&cobra.Group{ID: groupReaders, Title: "Readers:"},
		&cobra.Group{ID: groupDirectory, Title: "Who may enter:"},
		&cobra.Group{ID: groupUpkeep, Title: "Set-up and upkeep:"},
	)
	for _, build := range subcommands {
		root.AddCommand(build())
	}
	return root
}

// execute runs the command line and returns the exit status.
func execute(ctx context.Context, root *cobra.Command) int {
	// Cobra checks flags and arguments before this hook, so an error without it is one of usage.
	started := false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }

	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil, ctx.Err() != nil && errors.Is(err, context.Canceled):
		return 0
	case !started:
		fmt.Fprintf(root.ErrOrStderr(), "redbee: %v (see '%s --help')\n", err, cmd.CommandPath())
		return 2
	}
	fmt.Fprintln(root.ErrOrStderr(), "redbee:", err)
	if errors.As(err, new(usageError)) {
		return 2
	}
	return 1
}
