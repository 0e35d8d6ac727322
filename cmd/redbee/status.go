package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

func newStatusCommand() *cobra.Command {
	return remoteCommand(&cobra.Command{
		Use:     "status",
		GroupID: groupUpkeep,
		Short:   "Show the running gateway's ports, readers and problems",
		Example: "  redbee status\n  redbee status --json | jq .problems",
		Args:    cobra.NoArgs,
	}, func(r remote, _ []string) error {
		return printResult(r, "status", nil, func(state api.BridgeState) string {
			readers, _ := client.All[api.ReaderState](r.ctx, r.Client, "readers/list", api.Search{}) // without them, it shows ids
			return render.Status(render.NamesOf(readers), state) + render.Attention(readers)
		})
	})
}

func newHealthCommand() *cobra.Command {
	return remoteCommand(&cobra.Command{
		Use:     "health",
		GroupID: groupUpkeep,
		Short:   "Exit with 0 if the running gateway is well, else with 1 and the reasons",
		Example: "  redbee health || echo 'look at the doors'",
		Args:    cobra.NoArgs,
	}, func(r remote, _ []string) error {
		problems, err := r.Health(r.ctx)
		if err != nil {
			return err
		}
		report := map[string]any{"ok": len(problems) == 0, "problems": problems}
		if len(problems) == 0 {
			return r.print(report, "ok\n")
		}
		return errors.Join(r.print(report, render.Lines(strings.Join(problems, "\n"))+"\n"), errors.New("the gateway is not well"))
	})
}
