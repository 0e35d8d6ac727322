package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

const (
	maxFeeds  = 32
	heartbeat = 10 * time.Second
	// gatherTime leaves the processor to the strike and the broker first, and makes one write of a rush.
	gatherTime = 5 * time.Millisecond
)

// serveLive streams server-sent events. A browser that falls behind is dropped; it comes back by
// itself, and gets all state again.
func (s *Server) serveLive(w http.ResponseWriter, r *http.Request) {
	if !s.feeds.take() {
		refuse(w, api.CodeBusy, fmt.Sprintf("%d live feeds are open already: close a page, or use MQTT", maxFeeds))
		return
	}
	defer s.feeds.free()
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // for nginx
	if r.Method == http.MethodHead {
		return
	}
	ctx, board := r.Context(), s.config.Board
	events, changes := board.Events(ctx), board.Changes(ctx)
	beats := time.NewTicker(heartbeat)
	defer beats.Stop()

	feed := feed{w: w, board: board, seesTags: loginOf(ctx).SeesTags()}
	fmt.Fprint(w, "retry: 2000\n\n")
	feed.sendChanges()
	feed.sendHeartbeat()
	for feed.err == nil && ctx.Err() == nil && http.NewResponseController(w).Flush() == nil {
		select {
		case <-ctx.Done():
			return
		case <-changes:
			time.Sleep(gatherTime)
			feed.sendChanges()
		case <-beats.C:
			feed.sendHeartbeat()
		case event, open := <-events:
			if !open {
				return
			}
			time.Sleep(gatherTime)
			feed.sendEvent(event)
			for range len(events) {
				feed.sendEvent(<-events)
			}
		}
	}
}

// feed remembers what one client has been told.
type feed struct {
	w        http.ResponseWriter
	board    *status.Board
	seesTags bool
	err      error
	bridge   api.BridgeState
	readers  map[int]*api.ReaderState
}

func (f *feed) sendEvent(event api.Event) {
	if !f.seesTags {
		event.TagNumber = api.TagNumber{}
	}
	event.Sentence = f.board.Sentence(event)
	f.send("event", event)
}

func (f *feed) sendChanges() {
	if bridge := f.board.Bridge(); !reflect.DeepEqual(bridge, f.bridge) {
		f.bridge = bridge
		f.send("bridge", bridge)
	}
	readers := map[int]*api.ReaderState{}
	for _, reader := range f.board.Readers() {
		if readers[reader.DID] = reader; f.readers[reader.DID] != reader {
			f.send("reader", reader)
		}
	}
	for did := range f.readers {
		if readers[did] == nil {
			f.send("gone", map[string]int{"did": did})
		}
	}
	f.readers = readers
}

// sendHeartbeat sends a message, since a page can't see a comment.
func (f *feed) sendHeartbeat() {
	now := time.Now()
	_, offset := now.Zone()
	f.send("heartbeat", map[string]any{"time": api.Time{Time: now}, "zone": zoneName(), "utc_offset_s": offset})
}

func (f *feed) send(name string, value any) {
	if f.err != nil {
		return
	}
	var data []byte
	if data, f.err = json.Marshal(value); f.err == nil {
		_, f.err = fmt.Fprintf(f.w, "event: %s\ndata: %s\n\n", name, data)
	}
}
