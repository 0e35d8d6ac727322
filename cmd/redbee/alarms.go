package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

func newAlarmsCommand() *cobra.Command {
	cmd := remoteCommand(&cobra.Command{
		Use:     "alarms",
		GroupID: groupReaders,
		Short:   "List the alarms that no one has dismissed",
		Example: "  redbee alarms\n  redbee alarms dismiss --all\n  redbee alarms test",
		Args:    cobra.NoArgs,
	}, func(r remote, _ []string) error { return printList(r, "alarms/list", api.Search{}, render.Alarms) })
	cmd.AddCommand(newDismissCommand(), remoteCommand(&cobra.Command{
		Use:   "test",
		Short: "Have the gateway send a test notification to REDBEE_NOTIFY_URL",
		Args:  cobra.NoArgs,
	}, func(r remote, _ []string) error {
		return r.perform("notify/test", nil, "The server took the test. Check that it has arrived.")
	}))
	return cmd
}

func newDismissCommand() *cobra.Command {
	var all bool
	cmd := remoteCommand(&cobra.Command{
		Use:   "dismiss [ID...]",
		Short: "Dismiss some alarms, or all",
	}, func(r remote, ids []string) error {
		if all == (len(ids) > 0) {
			return usageError{errors.New("give either ids from 'redbee alarms', or --all")}
		}
		alarms, err := client.All[api.Alarm](r.ctx, r.Client, "alarms/list", api.Search{})
		if err != nil {
			return err
		}
		alarms = slices.DeleteFunc(alarms, func(a api.Alarm) bool { return !all && !slices.Contains(ids, a.ID) })
		for _, id := range ids {
			if !slices.ContainsFunc(alarms, func(a api.Alarm) bool { return a.ID == id }) {
				return fmt.Errorf("no alarm waits under the id %q: it may have been dismissed, or have happened again; see 'redbee alarms'", id)
			}
		}
		for _, alarm := range alarms {
			if err := r.Call(r.ctx, "alarms/dismiss", api.Dismissal{AlarmID: alarm.ID}, nil); err != nil {
				return err
			}
		}
		return r.print(api.Response{OK: true}, render.Dismissed(alarms))
	})
	cmd.Flags().BoolVar(&all, "all", false, "dismiss every alarm")
	return cmd
}
