package gateway

import (
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// outputs is the real Outputs.
type outputs struct{ *Gateway }

func (o outputs) Emit(event api.Event, old bool) {
	if event.Person != "" && o.Board.Erased(event.Person) { // such as the end of what began before
		if o.Directory().Has(event.Person) {
			o.Board.SetErased(event.Person, false)
		} else {
			storage.Erasure{Person: event.Person}.Anonymize(&event)
		}
	}
	// An old swipe may be a stranger's from hours ago, which a reader has kept for the gateway.
	event.Enrolling = !old && o.enrolments.takeSwipe(event)
	if event.Type == api.EventAlarm {
		o.Alarms.Raise(event)
	}
	o.Board.Announce(event)
	o.tally.event(event)
	if old {
		o.Journal.AppendLate(event)
	} else {
		o.Journal.Append(event)
	}
	// A tag's number is all that it takes to clone it, so only the debug level has it.
	log := &o.core.config.Log
	if event.Type == api.EventAlarm {
		log.Warn().Str("reader", event.ReaderName).Str("alarm", event.Alarm).Msg("alarm")
	} else if entry := log.Debug(); entry.Enabled() {
		entry.Any("event", event).Msg(event.Type)
	}
}

func (o outputs) Show(did int, state *api.ReaderState) {
	o.showDoor(did, state)
	was := o.Board.SetReader(did, state)
	if state != nil && state.Online != (was != nil && was.Online) {
		o.core.config.Log.Info().Int("did", state.DID).Str("name", state.Name).Bool("online", state.Online).Msg("reader")
	}
}

func (o outputs) ShowLine(line int, link bpan.LinkChanged) {
	port := o.Lines[line].Name()
	state := api.LineState{Port: port, Link: "down", Mode: string(link.Mode), Baud: link.Baud}
	o.lineProblems[line].Code, o.lineProblems[line].Port = api.ProblemPort, port
	problem := &o.lineProblems[line].Text
	switch {
	case link.Up:
		state.Link, *problem = "up", ""
	case errors.Is(link.Err, io.EOF):
		*problem = "The serial port " + port + " has gone. The gateway keeps trying."
	case link.Err != nil && len(o.Lines) > 1 && !strings.Contains(link.Err.Error(), strings.TrimPrefix(port, "tcp://")):
		*problem = port + ": " + link.Err.Error()
	case link.Err != nil:
		*problem = link.Err.Error()
	}
	o.Alarms.SetLine(line, link.Up)
	o.Report(status.Port, slices.DeleteFunc(slices.Clone(o.lineProblems), func(p api.Problem) bool { return p.Text == "" })...)
	if was := o.Board.SetLine(line, state); link.Up && (was.Link != state.Link || was.Mode != state.Mode) {
		o.core.config.Log.Info().Str("port", port).Int("baud", link.Baud).Str("mode", state.Mode).Msg("serial link is up")
	}
}

func (o outputs) ShowProblems(problems []api.Problem) { o.Report(status.Readers, problems...) }

func (o outputs) Moved(from, to int) { o.Alarms.Move(from, to) }

func (o outputs) Save(did int, record *door.Record, done func(door.Now, error)) {
	put := storage.Put{Table: storage.Readers, Key: strconv.Itoa(did)}
	if record != nil {
		put.Value, _ = json.Marshal(record) // plain structs always encode
	}
	o.disk.save([]storage.Put{put}, func(err error) {
		o.finish(func(now door.Now) { done(now, err) })
	})
}

func (o outputs) Remember(did int, scene door.Scene, withEvent bool) {
	if o.Scenes.set(did, scene); !withEvent {
		o.Journal.Queue(o.Scenes.Puts())
	}
}

func (o outputs) Together(call func()) { o.Journal.Together(call) }

func (o outputs) Amend(a Amendment) {
	if len(o.amendments) < maxAmendments || a.Along != nil {
		o.amendments <- &a
		return
	}
	o.core.config.Log.Warn().Int("did", a.DID).Msg(errTooManyAmendments.Error())
	o.finish(func(now door.Now) { a.Done(now, errTooManyAmendments) })
}

func (o outputs) Post(closed <-chan struct{}, call func(door.Now, time.Duration)) {
	posted := time.Since(o.core.config.Epoch)
	select {
	case o.calls <- func(now door.Now) { call(now, posted) }:
	case <-closed:
	}
}
