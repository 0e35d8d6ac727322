package console

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/term"

	"github.com/redbee-rfid/redbee/internal/cli/render"
)

const maxLine = 4096

var words = strings.Fields(`ap bp cb ctl del did force fw gio help lock lockdown ls open ping pulse quit
	readers rfp rm rst rtr scan sio st sv unlock use wait xb`)

// Screen is where lines come from and text goes. Print may be called while ReadLine waits.
type Screen interface {
	// ReadLine returns io.EOF at the end. The readers are for completion.
	ReadLine(prompt string, readers []int) (string, error)
	Print(text string)
	Complain(error)
	Interactive() bool
}

// Pipe is a Screen for a script: no prompt, and errors apart from results.
type Pipe struct {
	lines     *bufio.Scanner
	out, errs io.Writer
}

// NewPipe takes writers that goroutines may share.
func NewPipe(in io.Reader, out, errs io.Writer) *Pipe {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, maxLine)
	return &Pipe{lines, out, errs}
}

// ReadLine returns the script's next line.
func (p *Pipe) ReadLine(string, []int) (string, error) {
	if p.lines.Scan() {
		return p.lines.Text(), nil
	}
	if errors.Is(p.lines.Err(), bufio.ErrTooLong) {
		return "", fmt.Errorf("a line is at most %d bytes: give one command on each", maxLine)
	}
	return "", cmp.Or(p.lines.Err(), io.EOF)
}

// Print writes a result.
func (p *Pipe) Print(text string) { fmt.Fprint(p.out, render.Lines(text)) }

// Complain writes an error, apart from the results.
func (p *Pipe) Complain(err error) { fmt.Fprintln(p.errs, "error:", render.Lines(err.Error())) }

// Interactive is false: no one is typing.
func (p *Pipe) Interactive() bool { return false }

// Terminal is a Screen with history and completion. The history holds tags' numbers, so it is never saved.
type Terminal struct {
	editor *term.Terminal
	in     int
	out    *os.File
	before *term.State

	mu     sync.Mutex // a ReadLine may begin while Close runs
	closed bool
}

// NewTerminal takes the terminal over until Close.
func NewTerminal(in, out *os.File) (*Terminal, error) {
	fd := int(in.Fd())
	before, err := term.GetState(fd)
	if err != nil {
		return nil, err
	}
	editor := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{in, out}, "")
	return &Terminal{editor: editor, in: fd, out: out, before: before}, nil
}

// Close gives the terminal back as it was.
func (t *Terminal) Close() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.closed = true
	defer fmt.Fprintln(t.out)
	return term.Restore(t.in, t.before)
}

func (t *Terminal) makeRaw() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closed {
		return io.EOF
	}
	_, err := term.MakeRaw(t.in)
	return err
}

// ReadLine has the terminal raw only while it reads, so that Ctrl-C can end a long command.
func (t *Terminal) ReadLine(prompt string, readers []int) (string, error) {
	if err := t.makeRaw(); err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(t.in, t.before) }() // Close tries again
	if width, height, err := term.GetSize(int(t.out.Fd())); err == nil && width > 0 {
		_ = t.editor.SetSize(width, height) // it fails only if the screen has gone, as the read will
	}
	t.editor.SetPrompt(prompt)
	t.editor.AutoCompleteCallback = func(line string, cursor int, key rune) (string, int, bool) {
		if key != '\t' {
			return "", 0, false
		}
		head, choices := complete(line[:cursor], readers)
		if head == line[:cursor] && len(choices) > 1 {
			t.Print(strings.Join(choices, "  ") + "\n")
		}
		return head + line[cursor:], len(head), true
	}
	return t.editor.ReadLine()
}

// Print writes above the line that is being typed.
func (t *Terminal) Print(text string) { fmt.Fprint(t.editor, render.Lines(text)) }

// Complain prints an error among the results.
func (t *Terminal) Complain(err error) { t.Print("error: " + err.Error() + "\n") }

// Interactive is true: someone is typing.
func (t *Terminal) Interactive() bool { return true }

// complete extends the last word as far as its choices agree.
func complete(head string, readers []int) (extended string, choices []string) {
	start := strings.LastIndexByte(head, ' ') + 1
	switch strings.ToLower(strings.TrimSpace(head[:start])) {
	case "", "force":
		choices = slices.Clone(words)
	case "use":
		for _, id := range readers {
			choices = append(choices, strconv.Itoa(id))
		}
	}
	choices = slices.DeleteFunc(choices, func(choice string) bool { return !strings.HasPrefix(choice, strings.ToLower(head[start:])) })
	if len(choices) == 0 {
		return head, nil
	}
	common := choices[0] + " "
	for _, choice := range choices[1:] {
		for !strings.HasPrefix(choice, common) {
			common = common[:len(common)-1]
		}
	}
	return head[:start] + common, choices
}
