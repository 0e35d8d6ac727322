package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/storage"
)

const afterRestore = `Every unlock has ended. The backup may hold tags that were lost since, so no
reader's list is written until you have:
  1. started the gateway,
  2. looked at the differences: redbee sync
  3. accepted them:             redbee sync accept
If the gateway has accounts, check them too: redbee accounts`

func newRestoreCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "restore FILE",
		GroupID: groupUpkeep,
		Short:   "Go back to a backup",
		Long: `Replace the database in REDBEE_DATA_DIR with a backup, read from standard input if
FILE is -. Stop the gateway first. The backup is checked before anything changes,
and the old database is kept under another name.`,
		Example: "  redbee restore redbee-copy.db\n  gunzip < redbee-copy.db.gz | redbee restore -",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return runRestore(cmd, args[0]) },
	}
}

func runRestore(cmd *cobra.Command, file string) error {
	dir, err := configuredDataDir(cmd)
	if err != nil {
		return err
	}
	var keptAs string
	switch {
	case file != "-":
		keptAs, err = storage.Restore(dir, file)
	case streamIsTerminal(cmd.InOrStdin()):
		err = usageError{errors.New("a backup can't come from a terminal: add `< FILE`, and give Docker no terminal (-i without -t, or -T with Compose)")}
	default:
		keptAs, err = storage.RestoreFrom(dir, cmd.InOrStdin())
	}
	if err != nil {
		return err
	}
	summary := fmt.Sprintf("Restored the backup to %s.\n", dir)
	if keptAs != "" {
		summary += fmt.Sprintf("The database that was there is now %s.\n", keptAs)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n%s\n", summary, afterRestore)
	return err
}
