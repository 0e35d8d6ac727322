package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/app/restore"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const afterRestore = `The gateway ends every unlock when it starts. No reader's list is written until you have:
  1. started the gateway,
  2. looked at the differences: redbee sync
  3. accepted them:             redbee sync accept`

func newRestoreCommand() *cobra.Command {
	var dryRun, yes bool
	var options restore.Options
	cmd := &cobra.Command{
		Use:     "restore FILE",
		GroupID: groupUpkeep,
		Short:   "Go back to a backup",
		Long: `Replace the database in REDBEE_DATA_DIR with a backup, read from standard input if
FILE is -. Stop the gateway first. The backup is checked before anything changes,
and the old database is kept under another name. Its wiring, blocks, bans,
lockdowns, alarms and accounts stay in force.`,
		Example: "  redbee restore --dry-run redbee-copy.db\n  redbee restore redbee-copy.db\n  gunzip < redbee-copy.db.gz | redbee restore -",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return runRestore(cmd, args[0], options, dryRun, yes) },
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "show what the file holds and what would change, and change nothing; the gateway may keep running")
	cmd.Flags().BoolVar(&options.Wiring, "wiring", false, "take the backup's pins and devices too, in place of the present ones")
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, "ask nothing on a terminal")
	return cmd
}

func runRestore(cmd *cobra.Command, file string, options restore.Options, dryRun, yes bool) error {
	dir, err := configuredDataDir(cmd)
	if err != nil {
		return err
	}
	onTerminal := streamIsTerminal(cmd.InOrStdin())
	restorer := storage.Restorer{Carry: options.Carry, DryRun: dryRun, Approve: func(review api.RestoreReview) error {
		fmt.Fprintln(cmd.OutOrStdout(), render.Restore(review))
		if dryRun || yes || !onTerminal || (!options.Wiring && !changesAccess(review.Impact)) {
			return nil
		}
		if agreed, err := dialogOf(cmd).Confirm(cmd.Context(), "Restore this backup?"); err != nil || agreed {
			return err
		}
		return errors.New("nothing was restored")
	}}
	var keptAs string
	switch {
	case file != "-":
		keptAs, err = restorer.File(dir, file)
	case onTerminal:
		err = usageError{errors.New("a backup can't come from a terminal: add `< FILE`, and give Docker no terminal (-i without -t, or -T with Compose)")}
	default:
		keptAs, err = restorer.Stream(dir, cmd.InOrStdin())
	}
	if err != nil {
		return err
	}
	summary := fmt.Sprintf("Restored the backup to %s.\n", dir)
	if keptAs != "" {
		summary += fmt.Sprintf("The database that was there is now %s.\n", keptAs)
	}
	if summary += "\n" + afterRestore; dryRun {
		summary = "This was a dry run: nothing was changed."
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), summary)
	return err
}

// changesAccess goes by the items, since a tag that works again is counted as no one's gain.
func changesAccess(impact *api.Impact) bool {
	return impact != nil && len(impact.Items)+len(impact.Unlocks) > 0
}
