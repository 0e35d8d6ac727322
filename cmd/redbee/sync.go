package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

func newSyncCommand() *cobra.Command {
	cmd := remoteCommand(&cobra.Command{
		Use:     "sync",
		GroupID: groupDirectory,
		Short:   "Show how the readers' own lists differ from the directory",
		Long: `Show how the list of each reader whose access is gateway differs from the directory.
The gateway mends this by itself, except after a restore: then it waits for 'redbee sync accept'.

  remove   the reader still stores this tag, and opens for it
  add      the reader is to store this tag
  adopt    the reader stores a tag that the directory is about to let in there`,
		Example: "  redbee sync\n  redbee sync accept",
		Args:    cobra.NoArgs,
	}, func(r remote, _ []string) error {
		var diffs api.List[api.ListDiff] // never more than one page
		if err := r.Call(r.ctx, "sync/list", nil, &diffs); err != nil {
			return err
		}
		text := render.Sync(r.names(), diffs.Items)
		var review api.RestoreReview
		if r.Call(r.ctx, "sync/review", nil, &review) == nil && review.Paused { // only an admin gets it
			text = render.Restore(review) + "\n" + text
		}
		return r.print(diffs.Items, text)
	})
	var refused []string
	accept := editCommand(&cobra.Command{
		Use:   "accept",
		Short: "Let the gateway write to the readers' lists again after a restore",
		Args:  cobra.NoArgs,
	}, func(r remote, _ []string) error {
		var request api.Acceptance
		for _, text := range refused {
			number, err := refusedTag(r, text)
			if err != nil {
				return err
			}
			request.Refuse = append(request.Refuse, number)
		}
		return r.perform("sync/accept", request, "Accepted. 'redbee sync' shows the readers catching up.")
	})
	accept.Flags().StringArrayVar(&refused, "refuse", nil, "a tag that was found on a reader and is not to be let in; give it once for each `TAG`")
	cmd.AddCommand(accept)
	return cmd
}

// refusedTag reads a value of --refuse. Ten digits can be a card or a uid, so the tags that wait to be adopted settle which.
func refusedTag(r remote, text string) (api.TagNumber, error) {
	if number, err := parse.Tag(text); err == nil {
		return number, nil
	}
	diffs, err := client.All[api.ListDiff](r.ctx, r.Client, "sync/list", api.Search{})
	if err != nil {
		return api.TagNumber{}, err
	}
	text = strings.TrimSpace(text)
	var uid string
	for _, diff := range diffs {
		for _, tag := range diff.Adopt {
			if tag.Card != text && tag.UID != text {
				continue
			}
			if uid != "" && uid != tag.UID {
				return api.TagNumber{}, usageError{fmt.Errorf("--refuse %s fits two tags: give the five numbers that 'redbee sync --json' shows", text)}
			}
			uid = tag.UID
		}
	}
	if uid == "" {
		return api.TagNumber{}, usageError{fmt.Errorf("--refuse %.40q: no such tag waits to be adopted. Give a CARD or UID as 'redbee sync' shows it", text)}
	}
	return api.TagNumber{UID: uid}, nil
}

// noteUnconfirmed follows an edit that may take access away: a reader opens for what it still stores.
func noteUnconfirmed(r remote) {
	// The edit has succeeded, so a failure here is not the command's.
	if readers, err := client.All[api.ReaderState](r.ctx, r.Client, "readers/list", api.Search{}); err == nil {
		r.cmd.PrintErr(render.Unconfirmed(readers))
	}
}
