package doctor

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/running"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/storage"
	"github.com/redbee-rfid/redbee/internal/web/client"
)

// isAdded is false for a RedBee, which an older gateway gives no kind.
func isAdded(r api.ReaderState) bool { return r.Kind != "" && r.Kind != api.KindRedBee }

func readerName(did int, name string) string {
	if name == "" {
		return fmt.Sprintf("reader %d", did)
	}
	return fmt.Sprintf("reader %d (%s)", did, name)
}

// askAboutAdded tells what a running gateway knows of its readers of other kinds.
func (e *exam) askAboutAdded(ctx context.Context, g *running.Gateway) {
	readers, err := client.All[api.ReaderState](ctx, g.Client, "readers/list", api.Search{})
	if err != nil {
		e.note(checkReaders, Failed, "%v", err)
	}
	for _, r := range readers {
		if !isAdded(r) {
			continue
		}
		name := fmt.Sprintf("%s, %s on %s,", readerName(r.DID, r.Settings.Name), r.Kind, r.Port)
		faults := slices.DeleteFunc(slices.Clone(g.State.ProblemDetails), func(p api.Problem) bool { return p.DID != r.DID || p.Alarm != "" })
		switch {
		case e.adopt(checkReaders, faults):
		case !r.Online:
			e.note(checkReaders, Failed, "%s is offline: check its power and connection or, if it is gone for good, run 'redbee readers forget %d'", name, r.DID)
		case r.Encrypted:
			e.note(checkReaders, OK, "%s is online and encrypted", name)
		default:
			e.note(checkReaders, OK, "%s is online, and not encrypted", name)
		}
	}
}

// checkAdded tries the database's readers of other kinds. Most of that is waiting, so it tries all at once.
func (e *exam) checkAdded(ctx context.Context) {
	var dir *directory.Snapshot
	err := storage.Read(e.Settings.DataDir, func(db storage.Database) (err error) {
		dir, err = directory.Load(func(table string, each func(string, []byte) error) error { return db.Each(storage.Table(table), each) })
		return err
	})
	if err != nil {
		return // there is none yet, or checkData says what is wrong with it
	}
	var trying sync.WaitGroup
	var outcomes [directory.MaxReaderID + 1]error
	done := e.dialog.Busy("Trying the added readers", 0)
	for did, address := range dir.Readers() {
		if address.Kind != "" {
			trying.Go(func() { outcomes[did] = e.try(ctx, address) })
		}
	}
	trying.Wait()
	done()
	for did, address := range dir.Readers() {
		chosen, _ := dir.Settings(did)
		name := fmt.Sprintf("%s, %s on %s,", readerName(did, chosen.Name), address.Kind, address.Port)
		if err := outcomes[did]; err != nil {
			e.note(checkReaders, Failed, "%s can't be used: %v", name, err)
		} else if address.Kind != "" {
			e.note(checkReaders, OK, "%s can be used", name)
		}
	}
}

func (e *exam) try(ctx context.Context, address device.Address) error {
	driver := e.Drivers[address.Kind]
	if driver == nil {
		return fmt.Errorf("this version doesn't know the kind %q", address.Kind)
	}
	found, err := driver.Add(ctx, address)
	if err == nil && found.Identity != address.Identity {
		return fmt.Errorf("another device answers in its place, %s: add that as a replacement, if it is one", found.Identity)
	}
	return err
}
