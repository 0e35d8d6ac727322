package console

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

// gatewayRoute leaves the guards, the doors and the lists with their owner.
type gatewayRoute struct {
	*client.Client
	lost chan struct{}
}

// ThroughGateway returns a route that shows the gateway's events until ctx ends.
func ThroughGateway(ctx context.Context, gateway *client.Client, screen Screen) (Route, error) {
	events, err := gateway.Events(ctx)
	if err != nil {
		return nil, err
	}
	route := gatewayRoute{gateway, make(chan struct{})}
	go func() {
		defer close(route.lost)
		for event := range events {
			screen.Print(eventLine(event.Time.Time, *cmp.Or(event.DID, new(0)), describe(event)))
		}
	}()
	return route, nil
}

func (r gatewayRoute) Send(ctx context.Context, command api.Command) (result json.RawMessage, err error) {
	err = r.Call(ctx, "readers/command", command, &result)
	return result, err
}

func (r gatewayRoute) Readers(ctx context.Context, search bool) ([]int, error) {
	if search {
		if err := r.Call(ctx, "scan", nil, nil); err != nil {
			return nil, err
		}
	}
	var state api.BridgeState
	err := r.Call(ctx, "status", nil, &state)
	return state.Readers, err
}

func (r gatewayRoute) ID(ctx context.Context, text string) (int, error) {
	return parse.Site(func() ([]api.ReaderState, error) {
		return client.All[api.ReaderState](ctx, r.Client, "readers/list", api.Search{})
	}).Reader(text)
}

func (r gatewayRoute) Watch(ctx context.Context) error {
	select {
	case <-ctx.Done():
	case <-r.lost:
	}
	if ctx.Err() != nil {
		return nil
	}
	return errors.New("the gateway has gone: start it again, or run 'redbee console' again to open the port")
}

func eventLine(at time.Time, reader int, text string) string {
	from := fmt.Sprintf("reader %d", reader)
	if reader == 0 {
		from = "some reader"
	}
	return fmt.Sprintf("%s %s: %s\n", at.Local().Format(time.TimeOnly), from, text)
}

// describe puts an event's fields into words. Those that its type lacks are empty.
func describe(e api.Event) string {
	var parts []string
	add := func(present bool, format string, args ...any) {
		if present {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	either := func(flag *bool, yes, no string) {
		add(flag != nil && *flag, "%s", yes)
		add(flag != nil && !*flag, "%s", no)
	}
	add(e.Tag != "", "%s (uid %s, card %s)", e.Tag, e.UID, e.Card)
	add(e.Tag == "" && e.Credential != "", "%s", e.Credential)
	add(e.Person != "", "%s", cmp.Or(e.PersonName, e.Person))
	either(e.Stored, "stored", "not stored")
	if e.Granted.Given && !e.Granted.Null {
		either(&e.Granted.Value, "granted", "refused: "+e.Reason)
	}
	either(e.OK, "done", "failed")
	either(e.On, "on", "off")
	if e.HeldMS != nil {
		add(true, "after %d ms", *e.HeldMS)
	}
	if e.Value != nil {
		add(true, "%d is %d", e.Pin, *e.Value)
	}
	add(e.Firmware != "", "firmware %s", e.Firmware)
	add(e.Action != "", "%s", e.Action)
	add(e.Cause != "", "by %s", e.Cause)
	add(e.Alarm != "", "%s", e.Alarm)
	return strings.TrimSpace(e.Type + " " + strings.Join(parts, ", "))
}
