package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/cli/probe"
	"github.com/redbee-rfid/redbee/internal/cli/setup"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device/redbee"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
)

// portRoute works the line itself.
type portRoute struct {
	line     *probe.Line
	screen   Screen
	holdTime time.Duration
	resting  map[bpan.ID]bpan.Swiped
}

// OnPort returns a route that shows a resting tag once, until it has been silent for holdTime.
func OnPort(line *probe.Line, holdTime time.Duration, screen Screen) Route {
	route := &portRoute{line, screen, holdTime, map[bpan.ID]bpan.Swiped{}}
	line.OnEvent = route.show
	return route
}

func (r *portRoute) Send(ctx context.Context, given api.Command) (json.RawMessage, error) {
	parsed, err := gateway.ParseCommand(given)
	if err != nil {
		return nil, err
	}
	command, own := gateway.RedBeeCommand(parsed)
	if !own {
		return nil, fmt.Errorf("%s is the gateway's own command, and none is running: start it, or set the pin with sio", parsed.Op)
	}
	id := bpan.ID(given.DID)
	if !given.Force {
		if harm := r.harm(ctx, id, command); harm != "" {
			return nil, apierr.With(api.CodeNeedsForce, "on reader %d, %s %s", id, command, harm)
		}
	}
	outcome := r.line.Do(ctx, id, command)
	switch {
	case errors.Is(outcome.Err, bpan.ErrRefused):
		return nil, fmt.Errorf("reader %d refused (NACK)", id)
	case errors.Is(outcome.Err, bpan.ErrTimeout):
		return nil, fmt.Errorf("reader %d did not answer, so the command may or may not have run: check its power, id and radio", id)
	case outcome.Err != nil:
		return nil, outcome.Err
	}
	if command.Op == bpan.OpID && command.Value != 0 {
		r.line.Renumber(id, bpan.ID(command.Value))
	}
	return json.Marshal(redbee.Result(command, outcome.Reply))
}

// harm adds ctl to what the gateway guards: with no gateway, nothing can write the list again.
func (r *portRoute) harm(ctx context.Context, id bpan.ID, command bpan.Command) string {
	if command.Op == bpan.OpClear {
		return "would wipe its list"
	}
	// The search may not have got as far as the new id, so it is asked.
	return redbee.Harm(command, int(id), r.line.Link.Mode, func(to int) bool {
		return r.line.Do(ctx, bpan.ID(to), bpan.Command{Op: bpan.OpFirmware}).Err == nil
	})
}

func level(pin bpan.PinLevel) int {
	if pin.High {
		return 1
	}
	return 0
}

func (*portRoute) ID(_ context.Context, text string) (int, error) {
	id, err := setup.ParseID(text)
	return int(id), err
}

func (r *portRoute) Readers(ctx context.Context, search bool) ([]int, error) {
	if search {
		r.line.Ping()
		if err := r.line.EndOfRound(ctx); err != nil {
			return nil, err
		}
	}
	return ReadersOn(r.line), nil
}

// ReadersOn returns the ids of the readers that have answered on a line.
func ReadersOn(line *probe.Line) (ids []int) {
	for _, device := range line.Devices {
		if !device.Foreign() {
			ids = append(ids, int(device.ID))
		}
	}
	return slices.Compact(ids)
}

func (r *portRoute) Watch(ctx context.Context) error {
	if err := r.line.Until(ctx, func(bpan.Event) bool { return false }); ctx.Err() == nil {
		return err
	}
	return nil
}

func (r *portRoute) show(event bpan.Event) {
	var e api.Event
	switch event := event.(type) {
	case bpan.Swiped:
		last := r.resting[event.Reader]
		r.resting[event.Reader] = event
		if last.Tag == event.Tag && last.Listed == event.Listed && event.At.Sub(last.At) < r.holdTime {
			return
		}
		e = api.Event{Type: api.EventSwipe, TagNumber: directory.Number(credential.FromTag(event.Tag)), Stored: &event.Listed}
	case bpan.Saved:
		e = api.Event{Type: api.EventSave, TagNumber: directory.Number(credential.FromTag(event.Tag)), OK: &event.OK}
	case bpan.Deleted:
		e = api.Event{Type: api.EventDelete, TagNumber: directory.Number(credential.FromTag(event.Tag)), OK: &event.OK}
	case bpan.PinChanged:
		e = api.Event{Type: api.EventPin, Pin: event.Pin, Value: new(level(event.PinLevel))}
	case bpan.AntennaSwitched:
		e = api.Event{Type: api.EventRF, On: &event.On}
	case bpan.Booted:
		e = api.Event{Type: api.EventBoot, Firmware: event.Firmware}
	case bpan.Found:
		if !event.Duplicate {
			return
		}
		e = api.Event{Type: api.EventAlarm, Alarm: api.AlarmDuplicateID}
	default:
		return
	}
	r.screen.Print(eventLine(event.Source().At, int(event.Source().Reader), describe(e)))
}
