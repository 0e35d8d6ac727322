package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func newBackupCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "backup FILE",
		GroupID: groupUpkeep,
		Short:   "Copy readers, people, tags and history to a file",
		Long: `Copy readers, people, tags and history from REDBEE_DATA_DIR to a new file, or to
standard output if FILE is -. The gateway may keep running.

The file holds every tag's number, so keep it as you would keep the keys.`,
		Example: "  redbee backup redbee-copy.db\n  redbee backup - | gzip > redbee-copy.db.gz",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			err := runBackup(cmd, args[0])
			if err != nil && cmd.Context().Err() != nil {
				return errors.New("interrupted: no backup was made") // a plain cancellation would exit with 0
			}
			return err
		},
	}
}

func runBackup(cmd *cobra.Command, file string) error {
	dir, err := configuredDataDir(cmd)
	if err != nil {
		return err
	}
	if file == "-" {
		if streamIsTerminal(cmd.OutOrStdout()) {
			return usageError{errors.New("a backup can't go to a terminal: add `> FILE`, and give Docker no terminal (no -t, or -T with Compose)")}
		}
		return storage.BackupTo(cmd.Context(), dir, cmd.OutOrStdout())
	}
	if err := storage.BackupDir(cmd.Context(), dir, file); err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Backed up %s to %s.\n", dir, file)
	return err
}

// configuredDataDir returns the data folder, and prints any warnings about the settings.
func configuredDataDir(cmd *cobra.Command) (string, error) {
	settings, warnings, err := config.Load()
	for _, warning := range warnings {
		cmd.PrintErrln("redbee:", warning)
	}
	if err != nil {
		return "", usageError{err}
	}
	return settings.DataDir, nil
}

func streamIsTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}
