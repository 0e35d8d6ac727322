package gateway

import (
	"encoding/json"
	"errors"
	"io"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// outputs is the real Outputs.
type outputs struct{ *Gateway }

func (o outputs) Emit(event api.Event) {
	o.Board.Announce(event)
	o.tally.event(event)
	o.Journal.Append(event)
	// A tag's number is all that it takes to clone it, so only the debug level has it.
	log := &o.core.config.Log
	if event.Type == api.EventAlarm {
		log.Warn().Str("reader", event.ReaderName).Str("alarm", event.Alarm).Msg("alarm")
	} else if entry := log.Debug(); entry.Enabled() {
		entry.Any("event", event).Msg(event.Type)
	}
}

func (o outputs) Show(did bpan.ID, state *api.ReaderState) {
	was := o.Board.SetReader(int(did), state)
	if state != nil && state.Online != (was != nil && was.Online) {
		o.core.config.Log.Info().Int("did", state.DID).Str("name", state.Name).Bool("online", state.Online).Msg("reader")
	}
}

func (o outputs) ShowLine(link bpan.LinkChanged) {
	was, state := o.Board.Bridge(), "down"
	switch {
	case link.Up:
		state = "up"
		o.Report(status.Port)
	case errors.Is(link.Err, io.EOF):
		o.Report(status.Port, "The serial port "+o.PortName()+" has gone. The gateway keeps trying.")
	case link.Err != nil:
		o.Report(status.Port, link.Err.Error())
	}
	if was.Link != state || was.Mode != string(link.Mode) || was.Baud != link.Baud || was.Port != o.PortName() {
		o.Board.SetLine(o.PortName(), state, string(link.Mode), link.Baud)
	}
	if link.Up && (was.Link != state || was.Mode != string(link.Mode)) {
		o.core.config.Log.Info().Str("port", o.PortName()).Int("baud", link.Baud).Str("mode", string(link.Mode)).Msg("serial link is up")
	}
}

func (o outputs) ShowProblems(problems []string) { o.Report(status.Readers, problems...) }

func (o outputs) Save(did bpan.ID, record *reader.Record, done func(reader.Now, error)) {
	put := storage.Put{Table: storage.Readers, Key: strconv.Itoa(int(did))}
	if record != nil {
		put.Value, _ = json.Marshal(record) // plain structs always encode
	}
	o.disk.save([]storage.Put{put}, func(err error) {
		go o.post(func(now reader.Now) { done(now, err) })
	})
}

func (o outputs) Amend(a Amendment) {
	select {
	case o.amendments <- a:
	default:
		o.core.config.Log.Warn().Int("did", int(a.DID)).Msg(errTooManyAmendments.Error())
		go o.post(func(now reader.Now) { a.Done(now, errTooManyAmendments) })
	}
}
