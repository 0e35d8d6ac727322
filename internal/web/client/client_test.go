package client

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
	"github.com/redbee-rfid/redbee/internal/web"
)

func clientFor(t *testing.T, address, password string) *Client {
	t.Helper()
	c, err := New(config.Config{HTTPListen: address, HTTPPassword: password})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestAddress(t *testing.T) {
	for listen, want := range map[string]string{":80": "127.0.0.1:80", "0.0.0.0:80": "127.0.0.1:80", "[::]:80": "127.0.0.1:80", "[::1]:80": "[::1]:80"} {
		if got := clientFor(t, listen, "").address; got != want {
			t.Errorf("%s: got %s, want %s", listen, got, want)
		}
	}
	if _, err := New(config.Config{HTTPListen: "off"}); err == nil || !strings.Contains(err.Error(), "REDBEE_HTTP_LISTEN is off") {
		t.Error(err)
	}
}

func TestAnotherProgramIsNoGateway(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(`{"ok":true}`)) }))
	c := clientFor(t, other.Listener.Addr().String(), "")
	if _, err := c.Health(t.Context()); !errors.Is(err, ErrNoGateway) || !strings.Contains(err.Error(), "another program") {
		t.Error(err)
	}
	other.Close()
	if err := c.Call(t.Context(), "status", nil, nil); !errors.Is(err, ErrNoGateway) || !strings.Contains(err.Error(), "start it") {
		t.Error(err)
	}
}

func TestAgainstTheServer(t *testing.T) {
	const password = "pä:ss word"
	board := status.New(api.BridgeState{})
	server, err := web.Listen(web.Config{
		Listen: "127.0.0.1:0", Accounts: accounts.New(accounts.Config{Password: password}), Board: board,
		Health: func() []string { return []string{"no broker"} },
		Call: func(_ context.Context, _ ops.Caller, operation string, request []byte) api.Response {
			switch {
			case operation != "people/list":
				return api.Response{Error: api.CodeNotFound, Message: "no such operation"}
			case strings.Contains(string(request), `"after":"b"`):
				return api.Response{OK: true, Result: []byte(`{"items":[{"person":"c","name":"Twin"},{"person":"d","name":"Only"},{"person":"e","name":"a"}]}`)}
			}
			return api.Response{OK: true, Result: []byte(`{"items":[{"person":"a"},{"person":"b","name":"Twin"}],"next":"b"}`)}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	go server.Run(ctx)
	c := clientFor(t, server.Addr(), password)

	if failed, ok := errors.AsType[*api.Error](c.Call(ctx, "nonsense", nil, nil)); !ok || failed.Code != api.CodeNotFound {
		t.Errorf("a failed response gave %v", failed)
	}
	for _, wrong := range []string{"", "other"} {
		if err := clientFor(t, server.Addr(), wrong).Call(ctx, "status", nil, nil); err == nil || !strings.Contains(err.Error(), "REDBEE_HTTP_PASSWORD") {
			t.Errorf("password %q gave %v", wrong, err)
		}
	}
	if problems, err := c.Health(ctx); err != nil || !slices.Equal(problems, []string{"no broker"}) {
		t.Error(problems, err)
	}
	for text, want := range map[string]string{"a": "a", "only": "d", "new": "new", "Twin": ""} {
		if got, err := c.PersonKey(ctx, text); got != want || (err != nil) != (want == "") {
			t.Errorf("the key of %q is %q (%v), want %q", text, got, err, want)
		}
	}

	events, err := c.Events(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	board.Announce(api.Event{ID: "e1"})
	if event := <-events; event.ID != "e1" {
		t.Errorf("got %+v", event)
	}
	stop()
	if event, open := <-events; open {
		t.Errorf("got %+v after the gateway stopped", event)
	}
}
