package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

// remote is what a subcommand needs to call the running gateway and print its answer.
type remote struct {
	*client.Client
	ctx    context.Context
	cmd    *cobra.Command
	asJSON bool
	edit   *editing // nil unless the subcommand edits
}

// remoteCommand completes a subcommand that calls the running gateway.
func remoteCommand(cmd *cobra.Command, run func(r remote, args []string) error) *cobra.Command {
	asJSON := cmd.Flags().Bool("json", false, "print JSON, for scripts")
	cmd.Flags().SortFlags = false
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		settings, warnings, err := config.Load()
		for _, warning := range warnings {
			cmd.PrintErrln("redbee:", warning)
		}
		if err != nil {
			return usageError{err}
		}
		gateway, err := client.New(settings)
		if err != nil {
			return usageError{err}
		}
		r := remote{Client: gateway, ctx: cmd.Context(), cmd: cmd, asJSON: *asJSON}
		if err := r.readSiteFlags(); err != nil {
			return r.explain(err)
		}
		return r.explain(run(r, args))
	}
	return cmd
}

func (r remote) explain(err error) error {
	if err != nil && r.ctx.Err() != nil {
		return errors.New("interrupted") // a plain cancellation would exit with 0
	}
	failed, ok := errors.AsType[*api.Error](err)
	if !ok {
		return err
	}
	message := render.Message(failed, func(flag string) bool { return r.cmd.Flags().Lookup(flag) != nil })
	if r.asJSON {
		response := api.Response{Error: failed.Code, Message: failed.Message, Field: failed.Field, Text: failed.Text, Advice: failed.Advice}
		return errors.Join(errors.New(message), r.print(response, ""))
	}
	return errors.New(message)
}

// names returns the readers' names for a table or a message, which can do without them.
func (r remote) names() render.Names {
	if r.asJSON {
		return nil
	}
	readers, _ := client.All[api.ReaderState](r.ctx, r.Client, "readers/list", api.Search{})
	return render.NamesOf(readers)
}

// print writes the text or, with --json, the value.
func (r remote) print(value any, text string) error {
	if r.asJSON {
		line, err := render.JSON(value)
		if err != nil {
			return err
		}
		text = line + "\n"
	}
	_, err := io.WriteString(r.cmd.OutOrStdout(), text)
	return err
}

// perform runs an operation that has no result, and says what was done.
func (r remote) perform(operation string, request any, format string, args ...any) error {
	if err := r.run(operation, request, nil); err != nil {
		return err
	}
	return r.print(api.Response{OK: true}, render.Text(fmt.Sprintf(format, args...))+"\n")
}

// printCSV gives a file or a pipe the CSV as it is, and a terminal no control characters.
func (r remote) printCSV(write func(io.Writer) error) error {
	out := r.cmd.OutOrStdout()
	if !streamIsTerminal(out) {
		return write(out)
	}
	var text strings.Builder
	if err := write(&text); err != nil {
		return err
	}
	_, err := io.WriteString(out, render.Lines(text.String()))
	return err
}

// printResult runs an operation and prints its result.
func printResult[T any](r remote, operation string, request any, text func(T) string) error {
	var result T
	if err := r.run(operation, request, &result); err != nil {
		return err
	}
	return r.print(result, text(result))
}

// printRecord runs an operation that returns one record, and prints it as a table of one row.
func printRecord[T any](r remote, operation string, request any, table func(render.Names, []T) string) error {
	return printResult(r, operation, request, func(record T) string { return table(r.names(), []T{record}) })
}

// printList prints all pages of a list.
func printList[T any](r remote, operation string, search api.Search, table func(render.Names, []T) string) error {
	items, err := client.All[T](r.ctx, r.Client, operation, search)
	if err != nil {
		return err
	}
	return r.print(items, table(r.names(), items))
}

// directoryCommand makes parent list its records, and gives it a list subcommand that can search.
func directoryCommand[T any](parent *cobra.Command, table func(render.Names, []T) string, more ...*cobra.Command) *cobra.Command {
	return listingCommand(parent, func(r remote, search api.Search) error { return printList(r, parent.Name()+"/list", search, table) }, more...)
}

// listingCommand is directoryCommand with any way to print the list.
func listingCommand(parent *cobra.Command, show func(remote, api.Search) error, more ...*cobra.Command) *cobra.Command {
	name := parent.Name()
	var search api.Search
	list := func(r remote, args []string) error {
		search.Search = strings.Join(args, " ")
		return show(r, search)
	}
	parent.GroupID, parent.Args = groupDirectory, cobra.NoArgs
	searching := &cobra.Command{Use: "list [SEARCH]", Short: "List the " + name + ", or those that match a search"}
	if name == "people" {
		searching.Flags().Var(givenFlag(&search.Group, "GROUP"), "group", "only this group's members")
		searching.Flags().Var(givenFlag(&search.Status, "STATUS"), "status", "only those who are active, not_yet, expired, disabled or banned")
		searching.Flags().BoolVar(&search.Left, "left", false, "those who have left and are not erased yet")
	}
	parent.AddCommand(remoteCommand(searching, list))
	parent.AddCommand(more...)
	return remoteCommand(parent, list)
}

// takes checks the number of arguments, and shows the right form where cobra would only count.
func takes(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("something is missing: write %s", cmd.UseLine())
		case len(args) > most:
			return fmt.Errorf("%q is one word too many: write %s, with quotes around a value that has spaces", args[most], cmd.UseLine())
		}
		return nil
	}
}
