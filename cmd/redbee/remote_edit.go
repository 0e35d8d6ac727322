package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
	"github.com/redbee-rfid/redbee/internal/cli/render"
)

const (
	// maxRehearsals is how often an edit on a terminal starts again because another came between.
	maxRehearsals = 10
	// largeLoss is how many people an edit on a terminal may take a door or every tag from without asking.
	largeLoss = 5
)

var (
	// errDryRun ends a subcommand whose dry run has been printed. It is no failure.
	errDryRun   = errors.New("this was a dry run")
	errDeclined = errors.New("nothing was changed")
)

// editing is how a subcommand makes its edit.
type editing struct {
	api.EditOptions
	yes bool // ask nothing
}

// editCommand is remoteCommand for a subcommand that edits. Its call of printResult, printRecord or
// perform is the edit, and ends it in a dry run.
func editCommand(cmd *cobra.Command, run func(r remote, args []string) error) *cobra.Command {
	var edit editing
	cmd.Flags().BoolVar(&edit.DryRun, "dry-run", false, "show who would gain and lose which door, and change nothing")
	cmd.Flags().Var(givenFlag(&edit.IfRevision, "REVISION"), "if-revision", "refuse if anything has changed since the dry run that gave this")
	cmd.Flags().BoolVarP(&edit.yes, "yes", "y", false, "ask nothing on a terminal")
	return remoteCommand(cmd, func(r remote, args []string) error {
		r.edit = &edit
		if err := run(r, args); !errors.Is(err, errDryRun) {
			return err
		}
		return nil
	})
}

// run calls a subcommand's main operation, and prints the response's message as a note.
func (r remote) run(operation string, request, result any) error {
	response, err := r.respondToRun(operation, request, result)
	if err != nil {
		return err
	}
	if response.Message != "" {
		r.cmd.PrintErrln(render.Text(response.Message))
	}
	if r.edit == nil || !r.edit.DryRun {
		return nil
	}
	if err := r.print(response, r.showImpact(response.Impact)+dryRunAt(response.Revision)); err != nil {
		return err
	}
	return errDryRun
}

func dryRunAt(revision string) string {
	return "This was a dry run at revision " + render.Text(revision) + ": nothing was changed.\n"
}

// respondToRun is run without the printing.
func (r remote) respondToRun(operation string, request, result any) (api.Response, error) {
	switch {
	case r.edit == nil:
		return r.Respond(r.ctx, operation, request, result)
	case r.mayAsk():
		return r.editWithConsent(operation, request, result)
	}
	return r.send(operation, request, r.edit.EditOptions, result)
}

func (r remote) onTerminal() bool {
	return streamIsTerminal(r.cmd.InOrStdin()) && streamIsTerminal(r.cmd.ErrOrStderr())
}

// mayAsk reports whether a person is there who has not seen or waived the impact.
func (r remote) mayAsk() bool {
	return *r.edit == editing{} && r.onTerminal()
}

// editWithConsent saves just what it rehearsed. After a conflict it asks again only if the warning differs.
func (r remote) editWithConsent(operation string, request, result any) (response api.Response, err error) {
	agreed := ""
	for range maxRehearsals {
		if response, err = r.send(operation, request, api.EditOptions{DryRun: true}, nil); err != nil {
			return response, err
		}
		var warning string
		if warning, err = r.warning(request, response); err != nil {
			return response, err
		}
		if warning != "" && warning != agreed {
			if agreed != "" {
				r.cmd.PrintErrln("Something else was changed in the meantime. This is what your change does now:")
			}
			r.cmd.PrintErr(warning)
			if err := r.confirm("Go ahead?"); err != nil {
				return response, err
			}
			agreed = warning
		}
		response, err = r.send(operation, request, api.EditOptions{IfRevision: response.Revision}, result)
		if response.Error != api.CodeConflict {
			break
		}
	}
	return response, err
}

// warning returns what a person has to agree to, or "". That is a grave impact, unless the request words its own.
func (r remote) warning(request any, rehearsal api.Response) (string, error) {
	own, hasOwn := request.(interface {
		warning(r remote, rehearsal api.Response) (string, error)
	})
	switch {
	case hasOwn:
		return own.warning(r, rehearsal)
	case isGrave(rehearsal.Impact) && rehearsal.Impact.Undone != "":
		return r.showImpact(rehearsal.Impact) + render.Text(rehearsal.Impact.Undone) + "\n", nil
	case isGrave(rehearsal.Impact):
		return r.showImpact(rehearsal.Impact), nil
	}
	return "", nil
}

func isGrave(impact *api.Impact) bool {
	return impact != nil && (impact.Lost+impact.Replaced > largeLoss || len(impact.Unlocks) > 0 || impact.Undone != "")
}

func (r remote) showImpact(impact *api.Impact) string {
	if impact == nil {
		return ""
	}
	return render.Impact(r.names(), *impact)
}

func dialogOf(cmd *cobra.Command) *prompt.Dialog {
	return &prompt.Dialog{In: cmd.InOrStdin(), Err: cmd.ErrOrStderr(), CanAsk: true}
}

// confirm fails unless the answer is yes.
func (r remote) confirm(question string) error {
	agreed, err := dialogOf(r.cmd).Confirm(r.ctx, question)
	if err == nil && !agreed {
		return errDeclined
	}
	return err
}

// send calls an operation with the options beside the request's own fields.
func (r remote) send(operation string, request any, options api.EditOptions, result any) (api.Response, error) {
	if options == (api.EditOptions{}) {
		return r.Respond(r.ctx, operation, request, result)
	}
	var fields map[string]json.RawMessage
	for _, part := range []any{request, options} {
		text, err := json.Marshal(part)
		if err == nil {
			err = json.Unmarshal(text, &fields)
		}
		if err != nil {
			return api.Response{}, fmt.Errorf("write the request of %s: %w", operation, err)
		}
	}
	return r.Respond(r.ctx, operation, fields, result)
}
