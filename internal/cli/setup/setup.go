// Package setup prepares one reader on a cable for the gateway.
package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
)

const (
	// FactoryBaud is the only rate whose code for cb the guide gives.
	FactoryBaud = 9600

	bootLimit = 3 * time.Second
)

// Wish is what a reader is to become.
type Wish struct {
	ID        bpan.ID // 0 asks the user, about the rate too
	Direct    bool
	ResetBaud bool
}

// Result is a reader as it came back from its restart.
type Result struct {
	ID       bpan.ID
	Mode     bpan.Mode
	Baud     int
	Firmware string
}

// ParseID reads an id that a reader can take.
func ParseID(text string) (bpan.ID, error) {
	id, err := strconv.ParseUint(strings.TrimSpace(text), 10, 8)
	if err != nil || id < 1 || id > bpan.MaxID {
		return 0, fmt.Errorf("%.20q is not a reader's id: give a number from 1 to %d", text, bpan.MaxID)
	}
	return bpan.ID(id), nil
}

// Reader finds the only reader on the port, changes it, and checks it by a restart.
func Reader(ctx context.Context, open bpan.Opener, plan []probe.Try, wish Wish, d *prompt.Dialog) (Result, error) {
	line, err := probe.Find(ctx, open, plan, d)
	if errors.Is(err, probe.ErrNobody) {
		cause := fmt.Errorf("%w: check its cable and power (%s), and that its other jumper is set to USB", err, probe.PowerAdvice)
		err = apierr.Plainly(fmt.Errorf("%w. For an XBee, run 'redbee setup xbee'", cause), "%v", cause) // the page has no shell
	}
	if err != nil {
		return Result{}, err
	}
	defer line.Close()
	id, err := onlyReader(ctx, line, d)
	if err != nil {
		return Result{}, err
	}
	d.Say("Found a reader: id %d, %s mode, %d baud.", id, probe.ModeName(line.Link.Mode), line.Link.Baud)
	if wish.ID == 0 {
		if err := wish.complete(ctx, d, id, line.Link.Baud); err != nil {
			return Result{}, err
		}
	}
	want := Result{ID: wish.ID, Mode: bpan.ModeBPAN, Baud: line.Link.Baud}
	if wish.Direct {
		want.Mode = bpan.ModeDirect
	}
	if wish.ResetBaud {
		want.Baud = FactoryBaud
	}
	if err = change(ctx, line, id, want, d); err == nil {
		want.Firmware, err = check(ctx, line, want, d)
	}
	if err != nil {
		cause := fmt.Errorf("%w. The reader may be half set up: check its cable and power", err)
		return Result{}, apierr.Plainly(fmt.Errorf("%w, and run 'redbee setup' again", cause), "%v, and try again", cause)
	}
	if want.ID != id {
		d.Say("If the gateway still lists it as a silent reader %d, run 'redbee readers forget %[1]d'.", id)
	}
	return want, nil
}

func onlyReader(ctx context.Context, line *probe.Line, d *prompt.Dialog) (bpan.ID, error) {
	done := d.Busy("Making sure that it is the only one", probe.RoundTime)
	err := line.Census(ctx)
	done()
	const fix = "so nothing was changed: connect one reader by USB, or switch the others off"
	switch first := line.Devices[0]; {
	case err != nil:
		return 0, err
	case len(line.Devices) > 1:
		return 0, fmt.Errorf("more than one reader answers (ids %s), %s", probe.IDs(line.Devices), fix)
	case first.Duplicate:
		return 0, fmt.Errorf("more than one reader answers as id %d, %s", first.ID, fix)
	case first.Foreign():
		return 0, fmt.Errorf("device %d is a %.40q, not a reader, so nothing was changed", first.ID, first.Type)
	default:
		return first.ID, nil
	}
}

func (w *Wish) complete(ctx context.Context, d *prompt.Dialog, id bpan.ID, baud int) (err error) {
	for w.ID == 0 {
		answer, err := d.Ask(ctx, fmt.Sprintf("Its id, 1 to %d, which no other reader of yours may have [%d]:", bpan.MaxID, id))
		if err != nil {
			return err
		}
		if w.ID, err = ParseID(cmp.Or(answer, fmt.Sprint(id))); err != nil {
			d.Say("%v", err)
		}
	}
	if baud != FactoryBaud && !w.ResetBaud {
		w.ResetBaud, err = d.Confirm(ctx, "Bring it to the default 9600 baud? Say no if you reach it by radio.")
	}
	return err
}

// change sends only what differs, but for the boot prompt, which can't be read back.
func change(ctx context.Context, line *probe.Line, id bpan.ID, want Result, d *prompt.Dialog) error {
	mode := bpan.Command{Op: bpan.OpBPAN}
	if want.Mode == bpan.ModeBPAN {
		mode.Value = 1
	}
	for _, step := range []struct {
		needed  bool
		to      bpan.ID
		command bpan.Command
		done    string
	}{
		{true, id, bpan.Command{Op: bpan.OpBootPrompt, Value: 1}, "Turned the boot prompt on."},
		{want.ID != id, id, bpan.Command{Op: bpan.OpID, Value: int(want.ID)}, fmt.Sprintf("Set the id to %d.", want.ID)},
		{want.Mode != line.Link.Mode, want.ID, mode, fmt.Sprintf("Switched to %s mode.", probe.ModeName(want.Mode))},
		{
			want.Baud != line.Link.Baud, want.ID,
			bpan.Command{Op: bpan.OpBaud, Value: slices.Index(bpan.BaudRates(), want.Baud)}, fmt.Sprintf("Set the rate to %d baud.", want.Baud),
		},
	} {
		if !step.needed {
			continue
		}
		if err := line.Do(ctx, step.to, step.command).Err; err != nil {
			return fmt.Errorf("%s: %w", step.command, err)
		}
		d.Say("%s", step.done)
	}
	return nil
}

// check restarts the reader, since only that shows the boot prompt, and that the rest was stored.
func check(ctx context.Context, line *probe.Line, want Result, d *prompt.Dialog) (firmware string, err error) {
	defer d.Busy("Restarting it", 0)()
	// Shortly after a ping, the bus may take a boot prompt for an answer to that.
	isBoot := func(event bpan.Event) bool {
		switch event.(type) {
		case bpan.Booted, bpan.Found:
			return true
		}
		return false
	}
	booted := false
	line.OnEvent = func(event bpan.Event) { booted = booted || isBoot(event) }
	if err := line.Do(ctx, want.ID, bpan.Command{Op: bpan.OpRestart}).Err; err != nil {
		return "", fmt.Errorf("after the restart, %w", err)
	}
	if !booted {
		if _, err := line.Within(ctx, bootLimit, isBoot); err != nil {
			return "", err
		}
	}
	if !booted {
		return "", errors.New("no boot prompt came after the restart")
	}
	id, version := line.Do(ctx, want.ID, bpan.Command{Op: bpan.OpID}), line.Do(ctx, want.ID, bpan.Command{Op: bpan.OpFirmware})
	if err := cmp.Or(id.Err, version.Err); err != nil {
		return "", fmt.Errorf("after the restart, %w", err)
	}
	if got := (Result{ID: id.Reply.ID, Mode: line.Link.Mode, Baud: line.Link.Baud}); got != want {
		return "", fmt.Errorf("it came back from the restart with id %d, in %s mode, at %d baud", got.ID, probe.ModeName(got.Mode), got.Baud)
	}
	return version.Reply.Firmware, nil
}
