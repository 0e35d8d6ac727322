// Package prompt is how the tools talk with their user: results, progress and questions.
package prompt

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/redbee-rfid/redbee/internal/cli/render"
)

const maxAnswer = 4096

// Dialog is for one goroutine.
type Dialog struct {
	In  io.Reader
	Out io.Writer // results
	Err io.Writer // progress and questions
	// CanAsk says that a person is at In, and Live that Err is a terminal.
	CanAsk, Live bool

	answers *bufio.Scanner
}

// Say prints a result and ends the line.
func (d *Dialog) Say(format string, args ...any) {
	fmt.Fprintln(d.Out, render.Lines(fmt.Sprintf(format, args...)))
}

// Busy shows what is being waited for until done is called: as a line that counts the seconds and
// is then wiped, or else as a plain one. Usual is how long it takes, or 0.
func (d *Dialog) Busy(text string, usual time.Duration) (done func()) {
	if !d.Live {
		fmt.Fprintln(d.Err, text+"...")
		return func() {}
	}
	stop := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		ticks := time.NewTicker(time.Second)
		defer ticks.Stop()
		for seconds, stopped := 0, false; !stopped; seconds++ {
			line := fmt.Sprintf("%s: %ds", text, seconds)
			if limit := int(usual.Round(time.Second) / time.Second); limit > 0 && seconds <= limit {
				line += fmt.Sprintf(" of %ds", limit)
			}
			fmt.Fprint(d.Err, line)
			select {
			case <-ticks.C:
			case <-stop:
				stopped = true
			}
			fmt.Fprint(d.Err, "\r", strings.Repeat(" ", len(line)+len("^C")), "\r")
		}
	})
	return sync.OnceFunc(func() { close(stop); drawing.Wait() })
}

// Ask puts a question, and returns the answer without the space around it.
func (d *Dialog) Ask(ctx context.Context, question string) (string, error) {
	if d.answers == nil {
		d.answers = bufio.NewScanner(d.In)
		d.answers.Buffer(nil, maxAnswer)
	}
	fmt.Fprint(d.Err, question, " ")
	answer, err := await(ctx, func() (string, error) {
		if !d.answers.Scan() {
			return "", errors.New("the question got no answer, so nothing was changed")
		}
		return d.answers.Text(), nil
	})
	if err != nil {
		fmt.Fprintln(d.Err)
	}
	return answer, err
}

// Confirm asks until it gets a yes or a no. An empty answer is no.
func (d *Dialog) Confirm(ctx context.Context, question string) (bool, error) {
	for {
		answer, err := d.Ask(ctx, question+" [y/N]")
		switch strings.ToLower(answer) {
		case "y", "yes":
			return true, nil
		case "", "n", "no":
			return false, err
		}
	}
}

// Secret is Ask without the echo.
func (d *Dialog) Secret(ctx context.Context, question string) (string, error) {
	terminal, ok := d.In.(*os.File)
	if !ok {
		return d.Ask(ctx, question)
	}
	fd := int(terminal.Fd())
	before, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(fd, before) }() // Ctrl-C leaves ReadPassword waiting
	fmt.Fprint(d.Err, question, " ")
	defer fmt.Fprintln(d.Err)
	return await(ctx, func() (string, error) {
		secret, err := term.ReadPassword(fd)
		return string(secret), err
	})
}

// await gives up on a read when ctx ends. Nothing can end the read itself, but the program is on its way out.
func await(ctx context.Context, read func() (string, error)) (string, error) {
	var (
		text string
		err  error
		done = make(chan struct{})
	)
	go func() {
		defer close(done)
		text, err = read()
	}()
	select {
	case <-done:
		return strings.TrimSpace(text), err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}
