package main

import (
	"context"
	"sync"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

func newScanCommand() *cobra.Command {
	return remoteCommand(&cobra.Command{
		Use:     "scan",
		GroupID: groupReaders,
		Short:   "Search for readers now",
		Long:    "Search for readers now, and list them. This takes up to 70 seconds; doors work meanwhile.",
		Example: "  redbee scan",
		Args:    cobra.NoArgs,
	}, func(r remote, _ []string) error {
		stop := showScanProgress(r)
		readers, err := client.All[api.ReaderState](r.ctx, r.Client, "scan", api.Search{})
		stop()
		if err != nil {
			return err
		}
		return r.print(readers, render.Readers(readers))
	})
}

func showScanProgress(r remote) (stop func()) {
	ctx, cancel := context.WithCancel(r.ctx)
	var progress sync.WaitGroup
	if terminal := r.cmd.ErrOrStderr(); streamIsTerminal(terminal) {
		// Without the feed there is no progress, and the scan itself reports what is wrong.
		if readers, err := r.Readers(ctx); err == nil {
			progress.Go(func() { render.Scanning(terminal, readers) })
		}
	}
	return func() { cancel(); progress.Wait() }
}
