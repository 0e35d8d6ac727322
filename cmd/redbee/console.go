package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/console"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/running"
	"github.com/redbee-rfid/redbee/internal/cli/setup"
	"github.com/redbee-rfid/redbee/internal/serial"
)

func newConsoleCommand() *cobra.Command {
	return toolCommand(&cobra.Command{
		Use:     "console [READER]",
		GroupID: groupReaders,
		Short:   "Type commands to a reader, and see its events",
		Long: "Type commands to a reader, and see every reader's events. It goes through the gateway\n" +
			"if one is running, and else opens the port. Lines may come from a pipe.\n\n" + console.Help,
		Example: "  redbee console\n  redbee console 5\n  echo ls | redbee console 5",
		Args:    takes(0, 1),
	}, runConsole)
}

func runConsole(t tool, args []string) error {
	t.warn()
	gateway, err := t.gateway()
	if err != nil {
		return err
	}
	reader := 0
	if len(args) > 0 {
		if reader, err = consoleReader(t, gateway, args[0]); err != nil {
			return err
		}
	}
	if gateway != nil {
		return consoleThroughGateway(t, gateway, reader)
	}
	return consoleOnPort(t, reader)
}

// consoleReader takes a name only if there is a gateway, since the readers don't know theirs.
func consoleReader(t tool, gateway *running.Gateway, text string) (int, error) {
	if gateway != nil {
		return remote{Client: gateway.Client, ctx: t.ctx}.reader(text)
	}
	id, err := setup.ParseID(text)
	if err != nil {
		return 0, usageError{err}
	}
	return int(id), nil
}

func consoleThroughGateway(t tool, gateway *running.Gateway, reader int) error {
	ctx, cancel := context.WithCancel(t.ctx)
	defer cancel()
	known := gateway.State.Readers
	if line, found := gateway.Line(t.firstPort()); found && t.ownPort {
		known = line.Readers
	}
	return converse(t, "Through the running gateway.", known, reader, func(screen console.Screen) (console.Route, error) {
		return console.ThroughGateway(ctx, gateway.Client, screen)
	})
}

func consoleOnPort(t tool, reader int) error {
	if err := t.chooseLine(); err != nil {
		return err
	}
	serial := serial.New(t.settings.SerialPort)
	line, err := probe.Open(t.ctx, serial.Open, bpan.Config{Baud: t.settings.SerialBaud, Mode: bpan.Mode(t.settings.Mode)})
	if err != nil {
		return err
	}
	defer line.Close()
	if reader == 0 { // the first to answer may not be the only one
		done := t.Busy("Looking for readers; 'redbee console ID' skips this", probe.RoundTime)
		err := line.EndOfRound(t.ctx)
		if done(); err != nil {
			return err
		}
	}
	where := fmt.Sprintf("On %s, since no gateway has it.", serial.Name())
	return converse(t, where, console.ReadersOn(line), reader, func(screen console.Screen) (console.Route, error) {
		return console.OnPort(line, t.settings.HoldTime, screen), nil
	})
}

func converse(t tool, where string, known []int, reader int, connect func(console.Screen) (console.Route, error)) error {
	if reader == 0 {
		where += " " + console.Roll(known)
		if len(known) == 1 {
			reader = known[0]
		} else if len(known) > 1 {
			where += " Choose one with 'use ID'."
		}
	}
	var screen console.Screen = console.NewPipe(t.In, t.Out, t.Err)
	if t.CanAsk && streamIsTerminal(t.Out) {
		t.Say("%s\nTab completes, 'help' lists the commands, Ctrl-D leaves.", where)
		terminal, err := console.NewTerminal(t.In.(*os.File), t.Out.(*os.File))
		if err != nil {
			return err
		}
		defer terminal.Close()
		screen = terminal
	}
	route, err := connect(screen)
	if err != nil {
		return err
	}
	return console.Run(t.ctx, route, screen, reader)
}
