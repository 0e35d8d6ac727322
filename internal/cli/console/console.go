// Package console is a terminal to the readers, through a running gateway or on the port itself.
package console

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/render"
	"github.com/redbee-rfid/redbee/internal/cli/setup"
)

// Help lists what can be typed.
const Help = `The reader:
  fw, ping, did       its firmware, identity and id
  ls                  its list of tags
  st TAG, rm TAG      store or remove a tag
  sv, del             store or remove the tag that was swiped last
  ctl                 clear the list
  sio 1:1 2:0         set pins      (ends their autopulse)
  gio 1 2             read pins     (ends their autopulse)
  ap 1:1:3000         autopulse: pin, level, milliseconds
  rfp 0|1, bp 0|1     the antenna, the boot prompt
  did N, xb 0|1, cb N change its id, mode or baud rate
  rst, rtr            restart, factory reset
Through a gateway:
  open [5s], unlock [4h], lock, lockdown, pulse 2 500ms, toggle 2
The console:
  use ID              talk to another reader; through a gateway, its name will do
  readers, scan       list the readers; search for more
  force COMMAND       send one that would cut a reader off or wipe it
  wait 5s             only show events for so long
  help, quit
`

// Route is a way to the readers.
type Route interface {
	// Send returns a command's result as the gateway would. A refusal is an *api.Error.
	Send(context.Context, api.Command) (json.RawMessage, error)
	// Readers returns the ids that are known, after a search if one is asked for.
	Readers(ctx context.Context, search bool) ([]int, error)
	// ID returns the id of the reader that a user names.
	ID(ctx context.Context, text string) (int, error)
	// Watch shows events until the context ends. It fails if the route is lost.
	Watch(context.Context) error
}

type console struct {
	route  Route
	screen Screen
	reader int // 0 until one is chosen
	known  []int
}

// Run carries out lines until the input ends. With a reader of 0, the user has to choose one.
// From a pipe, it fails at the end if any line has failed.
func Run(ctx context.Context, route Route, screen Screen, reader int) error {
	c := &console{route: route, screen: screen, reader: reader}
	failures := 0
	for {
		line, err := c.next(ctx)
		word, rest, _ := strings.Cut(strings.ToLower(strings.Join(strings.Fields(line), " ")), " ")
		switch {
		case errors.Is(err, io.EOF), word == "quit", word == "exit":
			if failures > 0 && !screen.Interactive() {
				return fmt.Errorf("%d of the lines failed", failures)
			}
			return nil
		case err != nil:
			return err
		}
		if err := c.do(ctx, word, rest); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			failures++
			screen.Complain(err)
		}
	}
}

// next shows events until there is a line.
func (c *console) next(ctx context.Context) (string, error) {
	known, err := c.route.Readers(ctx, false)
	if err != nil {
		return "", err
	}
	prompt := "no reader> "
	if c.known = known; c.reader != 0 {
		prompt = fmt.Sprintf("reader %d> ", c.reader)
	}
	var (
		line    string
		readErr error
	)
	reading, read := context.WithCancel(ctx)
	go func() {
		defer read()
		line, readErr = c.screen.ReadLine(prompt, known)
	}()
	if err := c.route.Watch(reading); err != nil {
		return "", err
	}
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	return line, readErr
}

func (c *console) do(ctx context.Context, word, rest string) error {
	switch {
	case word == "", strings.HasPrefix(word, "#"):
	case word == "help", word == "?":
		c.screen.Print(Help)
	case word == "use":
		// A mistyped id leaves no reader chosen: the next line must not go to the last one's door.
		id, err := c.route.ID(ctx, rest)
		c.reader = id
		return err
	case word == "readers", word == "scan":
		if word == "scan" {
			c.screen.Print("Searching, which takes 13 s or more...\n")
		}
		ids, err := c.route.Readers(ctx, word == "scan")
		if err == nil {
			c.screen.Print(Roll(ids) + "\n")
		}
		return err
	case word == "wait":
		length, err := time.ParseDuration(rest)
		if err != nil {
			return errors.New("write it as wait 5s")
		}
		waiting, cancel := context.WithTimeout(ctx, length)
		defer cancel()
		return c.route.Watch(waiting)
	case word == "force":
		return c.send(ctx, api.Command{Cmd: rest, Force: true})
	case strings.HasPrefix(word, "@"):
		return errors.New("leave the prefix out: 'use ID' chooses the reader")
	default:
		return c.send(ctx, api.Command{Cmd: strings.TrimSpace(word + " " + rest)})
	}
	return nil
}

func (c *console) send(ctx context.Context, command api.Command) error {
	if command.DID = c.reader; c.reader == 0 {
		return errors.New("choose a reader first, with 'use ID'. " + Roll(c.known))
	}
	result, err := c.route.Send(ctx, command)
	if refusal, ok := errors.AsType[*api.Error](err); ok && refusal.Code == api.CodeNeedsForce {
		return fmt.Errorf("%s: if you mean that, type 'force %s'", cmp.Or(refusal.Text, refusal.Message), command.Cmd)
	}
	if err != nil {
		return err
	}
	c.screen.Print(render.Result(result))
	if argument, renumbered := strings.CutPrefix(command.Cmd, "did "); renumbered {
		id, err := setup.ParseID(argument)
		c.reader = int(id)
		return err
	}
	return nil
}

// Roll names the readers in a sentence.
func Roll(ids []int) string {
	if len(ids) == 0 {
		return "No reader has answered: 'redbee doctor' says why."
	}
	return "Readers: " + strings.ReplaceAll(strings.Trim(fmt.Sprint(slices.Sorted(slices.Values(ids))), "[]"), " ", ", ") + "."
}
