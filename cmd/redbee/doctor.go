package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/app"
	"github.com/redbee-rfid/redbee/internal/cli/doctor"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/clock"
	"github.com/redbee-rfid/redbee/internal/serial"
)

func newDoctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "doctor",
		GroupID: groupUpkeep,
		Short:   "Check the port, readers, broker, data folder and clock, and name each fix",
		Long: `Check each line's port, baud rate, mode, readers and their loss rate, duplicate ids,
the broker, the data folder and the clock. Run it as the gateway's user, with its settings.

It changes nothing. If the gateway is running, that keeps the port and is asked instead.
The exit status is 1 if a check fails.`,
		Example: "  redbee doctor\n  redbee doctor --json",
		Args:    cobra.NoArgs,
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON, for scripts")
	return toolCommand(cmd, func(t tool, _ []string) error {
		patient := doctor.Patient{
			Settings: t.settings, Warnings: t.warnings, PortAt: func(setting string) doctor.Port { return serial.New(setting) },
			Drivers: app.TrialDrivers(), Synchronised: clock.Synchronised(), ZoneMissing: clock.ZoneMissing(),
		}
		heading := "" // the line that the last finding was about
		findings := doctor.Examine(t.ctx, patient, t.Dialog, func(f doctor.Finding) {
			if f.Status == doctor.Failed {
				f.Status = strings.ToUpper(f.Status)
			}
			if *asJSON {
				return
			}
			if f.Port != heading {
				heading = f.Port
				t.Say("%s", strings.TrimRight("\n"+render.Text(heading), "\n"))
			}
			t.Say("%-4s  %-11s  %s", f.Status, f.Check, render.Text(f.Text))
		})
		if err := t.ctx.Err(); err != nil {
			return err
		}
		if *asJSON {
			if err := render.JSONArray(t.Out, slices.Values(findings)); err != nil {
				return err
			}
		}
		if failed := slices.DeleteFunc(findings, func(f doctor.Finding) bool { return f.Status != doctor.Failed }); len(failed) > 0 {
			return fmt.Errorf("%d of the checks failed", len(failed))
		}
		if !*asJSON {
			t.Say("No check failed.")
		}
		return nil
	})
}
