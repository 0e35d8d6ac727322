package client

import (
	"bufio"
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const (
	maxFeedLine = 1 << 20
	feedSilence = time.Minute // several heartbeats
)

// Events returns the events from now on. The channel is closed when ctx ends or the gateway is lost.
func (c *Client) Events(ctx context.Context) (<-chan api.Event, error) {
	return follow[api.Event](ctx, c, "event")
}

// Readers returns each reader's state, then every change to one. The channel is closed as for Events.
func (c *Client) Readers(ctx context.Context) (<-chan api.ReaderState, error) {
	return follow[api.ReaderState](ctx, c, "reader")
}

// follow passes on the live feed's messages of one name.
func follow[T any](ctx context.Context, c *Client, name string) (<-chan T, error) {
	ctx, cancel := context.WithCancel(ctx)
	watchdog := time.AfterFunc(feedSilence, cancel)
	end := func() { watchdog.Stop(); cancel() }

	answer, err := c.send(ctx, http.MethodGet, "/live", nil) //nolint:bodyclose // the goroutine closes it
	if err != nil {
		end()
		return nil, err
	}
	if answer.StatusCode != http.StatusOK {
		defer end()
		defer answer.Body.Close()
		return nil, c.refusal(answer)
	}
	messages := make(chan T)
	go func() {
		defer close(messages)
		defer end()
		defer answer.Body.Close()
		lines := bufio.NewScanner(answer.Body)
		lines.Buffer(nil, maxFeedLine)
		for wanted := false; lines.Scan(); watchdog.Reset(feedSilence) {
			field, value, _ := strings.Cut(lines.Text(), ": ")
			if field == "event" {
				wanted = value == name
			}
			var message T
			if field != "data" || !wanted || json.Unmarshal([]byte(value), &message) != nil {
				continue
			}
			select {
			case messages <- message:
			case <-ctx.Done():
				return
			}
		}
	}()
	return messages, nil
}
