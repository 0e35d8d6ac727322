package main

import (
	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func newSchedulesCommand() *cobra.Command {
	return directoryCommand(&cobra.Command{
		Use:     "schedules",
		Short:   "List and edit the weekly hours of groups and doors",
		Example: "  redbee schedules add weekdays --window 'mon-fri 08:00-18:00'\n  redbee groups add members --access 5@weekdays",
	}, render.Schedules,
		newScheduleEditCommand("add", "Add a schedule"),
		newScheduleEditCommand("set", "Change a schedule's windows or closed days"),
		editCommand(&cobra.Command{Use: "remove SCHEDULE", Short: "Remove a schedule that no group or reader uses", Args: takes(1, 1)},
			func(r remote, args []string) error {
				return r.perform("schedules/remove", map[string]string{"schedule": args[0]}, "Removed the schedule %s.", args[0])
			}),
	)
}

func newScheduleEditCommand(verb, short string) *cobra.Command {
	var change api.ScheduleChange
	cmd := &cobra.Command{
		Use:   verb + " SCHEDULE",
		Short: short,
		Long: short + `.

A window is days (mon-fri, sat,sun, weekends, daily) and hours (08:00-18:00, 9am-5pm) in the
gateway's time zone. Without hours it lasts all day. If it ends before it starts, it runs through
the night. With a date in place of days, it holds once, even on a closed day. A closed day
such as 12-25 holds every year. An empty value clears the windows or the closed days.`,
		Example: "  redbee schedules " + verb + " weekdays --window 'mon-fri 08:00-18:00' --except 2027-12-27\n" +
			"  redbee schedules " + verb + " nights --window 'fri,sat 20:00-02:00' --window sun --except 2027-12-24..2028-01-02",
		Args: takes(1, 1),
	}
	cmd.Flags().Var(itemFlag(&change.Windows, "'DAYS HOURS'", parse.Window), "window", "when it is open; repeat it for each window")
	cmd.Flags().Var(listFlag(&change.Except, "DATES", parse.Dates), "except", "all its closed days, with commas between, or a run as FIRST..LAST")
	if verb == "set" {
		cmd.Flags().Var(addingFlag(&change.AddExcept, "DATES", parse.Dates), "add-except", "closed days to add")
		cmd.Flags().Var(addingFlag(&change.RemoveExcept, "DATES", parse.Dates), "remove-except", "closed days to take away")
	}
	return editCommand(cmd, func(r remote, args []string) error {
		if err := needChange(cmd, change); verb == "set" && err != nil {
			return err
		}
		change.Schedule = args[0]
		return printRecord(r, "schedules/"+verb, change, render.Schedules)
	})
}
