package app

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/storage"
	"github.com/redbee-rfid/redbee/internal/storage/journal"
)

const (
	keyClockFloor = "clock_floor"
	// restoreSeen replaces a restore's mark once a gateway has started on it. The mark itself stays
	// until the user accepts the differences.
	restoreSeen = `"started"`
)

// stored is what an earlier run left.
type stored struct {
	directory  *directory.Snapshot
	past       gateway.Past
	clockFloor time.Time
	disk       journal.Disk
	owed       []storage.Put // still to be written
	restored   bool          // this is the first start on a restored backup
}

func load(db *storage.Store) (s stored, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("a record in %s can't be read (%w): undo any change that was made by hand, or restore a backup", storage.FileName, err)
		}
	}()
	s.disk = db
	s.directory, err = directory.Load(func(table string, record func(string, []byte) error) error {
		return db.Each(storage.Table(table), record)
	})
	if err != nil {
		return s, err
	}
	if floor, err := db.Get(storage.Meta, keyClockFloor); err == nil && floor != nil {
		_ = json.Unmarshal(floor, &s.clockFloor) // without it, the clock just gets the benefit of the doubt
	}
	mark, _ := db.Get(storage.Meta, storage.KeyRestored)
	justRestored := mark != nil && string(mark) != restoreSeen
	if s.restored = justRestored; justRestored {
		s.disk = withoutOutbox{db}
		s.owed = append(s.owed, storage.Put{Table: storage.Meta, Key: storage.KeyRestored, Value: []byte(restoreSeen)})
	}
	if s.past.Scenes, err = gateway.LoadScenes(db); err != nil {
		return s, err
	}
	err = db.Each(storage.Readers, func(key string, value []byte) error {
		var record door.Record
		if err := json.Unmarshal(value, &record); err != nil {
			return fmt.Errorf("reader %s: %w", key, err)
		}
		if justRestored && record.Unlock != nil {
			record.Unlock = nil
			value, _ = json.Marshal(record)
			s.owed = append(s.owed, storage.Put{Table: storage.Readers, Key: key, Value: value})
		}
		s.past.Records = append(s.past.Records, record)
		return nil
	})
	return s, err
}

// withoutOutbox hides what a backup had yet to deliver: that was dealt with long ago.
type withoutOutbox struct{ *storage.Store }

func (w withoutOutbox) Get(table storage.Table, key string) ([]byte, error) {
	if table == storage.Meta && key == journal.KeyOutbox {
		return nil, nil
	}
	return w.Store.Get(table, key)
}

func floorRecord(floor time.Time) storage.Put {
	value, _ := json.Marshal(floor.UTC().Truncate(time.Minute))
	return storage.Put{Table: storage.Meta, Key: keyClockFloor, Value: value}
}
