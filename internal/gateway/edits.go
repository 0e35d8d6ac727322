package gateway

import (
	"context"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// maxAmendments is how many changes from the readers may wait behind an import.
const maxAmendments = 4096

type amendment struct {
	directory.Amendment
	done func(reader.Now)
}

// Directory returns the present snapshot.
func (g *Gateway) Directory() *directory.Snapshot { return g.directory.Load() }

// Rehearse makes an edit and drops it.
func (g *Gateway) Rehearse(change func(*directory.Edit) error) error {
	g.editing.Lock()
	defer g.editing.Unlock()
	return change(g.begin())
}

// Edit changes the directory, away from the loop, so that no swipe waits for it. It returns when the
// change is on disk and the stations have it. If the disk fails, the change is in force all the same:
// a lost fob must be blocked even then.
func (g *Gateway) Edit(change func(*directory.Edit) error) error {
	g.editing.Lock()
	defer g.editing.Unlock()
	kept := g.keptReaders()
	edit := g.begin()
	if err := change(edit); err != nil {
		return err
	}
	next, records := edit.Commit()
	if len(records) == 0 {
		return nil
	}
	puts := make([]storage.Put, len(records))
	for i, record := range records {
		puts[i] = storage.Put{Table: storage.Table(record.Table), Key: record.Key, Value: record.Value}
	}
	saved := make(chan error, 1)
	g.Journal.Save(puts, func(err error) { saved <- err })
	for _, did := range kept {
		next.Prepare(bpan.ID(did), g.Now().Moment())
	}
	// The disk goes first: a tag that reached a reader but not the disk would be adopted after a kill.
	saveErr := <-saved
	g.directory.Store(next)
	_, _ = g.await(context.Background(), func(now reader.Now, respond Respond) {
		g.core.SetDirectory(now, next)
		respond(nil, nil)
	})
	g.ReportDirectory()
	if saveErr != nil {
		return notSaved(saveErr)
	}
	return nil
}

func (g *Gateway) begin() *directory.Edit {
	edit := g.Directory().Edit()
	for _, reader := range g.Board.Readers() {
		edit.SetDoor(bpan.ID(reader.DID), reader.Settings)
	}
	return edit
}

func (g *Gateway) keptReaders() (dids []int) {
	for _, reader := range g.Board.Readers() {
		if reader.Settings.Access == api.AccessGateway {
			dids = append(dids, reader.DID)
		}
	}
	return dids
}

func (g *Gateway) runAmendments() {
	for {
		select {
		case <-g.stopped:
			return
		case a := <-g.amendments:
			if err := g.Edit(func(edit *directory.Edit) error { return edit.Amend(a.Amendment) }); err != nil {
				g.core.config.Log.Warn().Err(err).Int("did", int(a.DID)).Msg("a change at the reader could not be stored")
			}
			g.post(a.done)
		}
	}
}
