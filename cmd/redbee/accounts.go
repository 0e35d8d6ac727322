package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

func newAccountsCommand() *cobra.Command {
	list := func(r remote, _ []string) error { return printList(r, "accounts/list", api.Search{}, render.Accounts) }
	cmd := &cobra.Command{
		Use:     "accounts",
		GroupID: groupUpkeep,
		Short:   "List and edit the logins of keepers and scripts",
		Long: `List and edit the logins of keepers and scripts. A person has a password, and a script a token.
Subcommands take a token as REDBEE_HTTP_PASSWORD.`,
		Example: `  redbee accounts add trustee --roles doors,people --password
  redbee accounts add trainer --groups laser --password
  redbee accounts add prometheus --roles view
  redbee accounts remove trainer`,
		Args: cobra.NoArgs,
	}
	cmd.AddCommand(
		remoteCommand(&cobra.Command{Use: "list", Short: "List the accounts, and when each was last used", Args: cobra.NoArgs}, list),
		newAccountEditCommand("add", "Add an account: with --password for a person, or else with a token"),
		newAccountEditCommand("set", "Change an account's roles, groups, password or token"),
		remoteCommand(&cobra.Command{Use: "remove ACCOUNT", Short: "Remove an account, and log it out everywhere", Args: takes(1, 1)},
			func(r remote, args []string) error {
				return r.perform("accounts/remove", map[string]string{"account": args[0]}, "Removed the account %s.", args[0])
			}),
		remoteCommand(&cobra.Command{Use: "whoami", Short: "Show whose rights the subcommands have", Args: cobra.NoArgs},
			func(r remote, _ []string) error { return printResult(r, "whoami", nil, render.Caller) }),
	)
	return remoteCommand(cmd, list)
}

func newAccountEditCommand(verb, short string) *cobra.Command {
	var change api.AccountChange
	cmd := &cobra.Command{
		Use:   verb + " ACCOUNT",
		Short: short,
		Long: short + `.

  view    see states, history and metrics, with no tag's number. Every account may
  doors   open, unlock, lock and lock down doors, and stop machines
  people  read and change people, tags, groups and schedules; import
  export  read and export them
  admin   everything`,
		Args: takes(1, 1),
	}
	names := func(text string) ([]string, error) { return parse.Names(text), nil }
	flags := cmd.Flags()
	flags.Var(listFlag(&change.Roles, "ROLES", names), "roles", "its roles, with commas between")
	flags.Var(listFlag(&change.Groups, "GROUPS", names), "groups", "the groups whose members it may change, as a trainer")
	askPassword := flags.Bool("password", false, "ask for a password, or read it from standard input")
	if verb == "set" {
		flags.BoolVar(&change.NewToken, "new-token", false, "make a new token, which ends the old token or password")
		cmd.MarkFlagsMutuallyExclusive("password", "new-token")
	}
	return remoteCommand(cmd, func(r remote, args []string) error {
		if *askPassword {
			password, err := readNewPassword(r)
			if err != nil {
				return err
			}
			change.Password = api.Some(password)
		}
		if err := needChange(cmd, change); verb == "set" && err != nil {
			return err
		}
		change.Account = args[0]
		return printResult(r, "accounts/"+verb, change, render.Account)
	})
}

// whoami returns the caller's rights. If that fails, so will the request that follows, and it says why.
func (r remote) whoami() (me api.Caller) {
	_ = r.Call(r.ctx, "whoami", nil, &me)
	return me
}

// readNewPassword takes no argument, since other users of the machine can see those.
func readNewPassword(r remote) (string, error) {
	dialog := &prompt.Dialog{In: r.cmd.InOrStdin(), Err: r.cmd.ErrOrStderr()}
	if !streamIsTerminal(dialog.In) {
		dialog.Err = io.Discard
		password, err := dialog.Ask(r.ctx, "")
		if err != nil {
			return "", usageError{errors.New("--password reads a line from standard input, and there was none: in Docker, add -i")}
		}
		return password, nil
	}
	password, err := dialog.Secret(r.ctx, "New password:")
	if err != nil {
		return "", err
	}
	again, err := dialog.Secret(r.ctx, "The same again:")
	if err == nil && again != password {
		err = errors.New("the two passwords differ, so nothing was changed")
	}
	return password, err
}
