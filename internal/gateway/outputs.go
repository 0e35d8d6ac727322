package gateway

import (
	"encoding/json"
	"errors"
	"io"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// world is the real World.
type world struct{ *Gateway }

func (w world) Emit(event api.Event) {
	w.Board.Announce(event)
	w.tally.event(event)
	w.Journal.Append(event)
	// A tag's number is all that it takes to clone it, so only the debug level has it.
	log := &w.core.config.Log
	if event.Type == api.EventAlarm {
		log.Warn().Str("reader", event.ReaderName).Str("alarm", event.Alarm).Msg("alarm")
	} else if entry := log.Debug(); entry.Enabled() {
		entry.Any("event", event).Msg(event.Type)
	}
}

func (w world) Show(did bpan.ID, state *api.ReaderState) {
	was := w.Board.SetReader(int(did), state)
	if state != nil && state.Online != (was != nil && was.Online) {
		w.core.config.Log.Info().Int("did", state.DID).Str("name", state.Name).Bool("online", state.Online).Msg("reader")
	}
}

func (w world) ShowLine(link bpan.LinkChanged) {
	was, state := w.Board.Bridge(), "down"
	switch {
	case link.Up:
		state = "up"
		w.Report(PartPort)
	case errors.Is(link.Err, io.EOF):
		w.Report(PartPort, "The serial port "+w.PortName()+" has gone. The gateway keeps trying.")
	case link.Err != nil:
		w.Report(PartPort, link.Err.Error())
	}
	if was.Link != state || was.Mode != string(link.Mode) || was.Baud != link.Baud || was.Port != w.PortName() {
		w.Board.SetLine(w.PortName(), state, string(link.Mode), link.Baud)
	}
	if link.Up && (was.Link != state || was.Mode != string(link.Mode)) {
		w.core.config.Log.Info().Str("port", w.PortName()).Int("baud", link.Baud).Str("mode", string(link.Mode)).Msg("serial link is up")
	}
}

func (w world) ShowProblems(problems []string) { w.Report(partReaders, problems...) }

func (w world) Save(did bpan.ID, record *reader.Record, done func(reader.Now, error)) {
	put := storage.Put{Table: storage.Readers, Key: strconv.Itoa(int(did))}
	if record != nil {
		put.Value, _ = json.Marshal(record) // plain structs always encode
	}
	w.Journal.Save([]storage.Put{put}, func(err error) {
		go w.post(func(now reader.Now) { done(now, err) })
	})
}

func (w world) Amend(a directory.Amendment, done func(reader.Now)) {
	select {
	case w.amendments <- &amendment{Amendment: a, done: done}:
	default:
		w.core.config.Log.Warn().Int("did", int(a.DID)).Msg("too many changes at the readers are waiting, so this one is dropped")
		go w.post(done)
	}
}
