// Package restore keeps a restored backup from undoing a block, a ban or a lockdown.
package restore

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// site is what one database holds of people and doors.
type site struct {
	directory *directory.Snapshot
	readers   map[int]door.Record
}

// Carry is a storage.Restorer's Carry.
func Carry(replaced, restored storage.Records, review *api.RestoreReview) (puts []storage.Put, err error) {
	before, err := read(replaced)
	if err != nil {
		return nil, nil //nolint:nilerr // damage is a usual reason for a restore, and the review says that nothing was carried
	}
	after, err := read(restored)
	if err != nil {
		return nil, err
	}
	edit := after.directory.Edit()
	carried := edit.CarryOver(before.directory)
	for did, was := range before.readers {
		record, known := after.readers[did]
		if !was.Lockdown || record.Lockdown {
			continue
		}
		wired, _ := before.directory.Settings(did)
		if backup, _ := after.directory.Settings(did); !known || backup.Pins != wired.Pins { // with the backup's pins, the lockdown might hold nothing
			record = was
			edit.SetDoor(did, wired)
		}
		record.Lockdown = true
		value, _ := json.Marshal(record) // plain structs always encode
		puts = append(puts, storage.Put{Table: storage.Readers, Key: strconv.Itoa(did), Value: value})
		carried.Lockdowns++
	}
	next, records := edit.Commit()
	for _, record := range records {
		puts = append(puts, storage.Put{Table: storage.Table(record.Table), Key: record.Key, Value: record.Value})
	}
	review.Carried, review.Impact = &carried, new(directory.Compare(before.directory, next, time.Now()))
	review.Doors = map[int]string{}
	for did := range before.readers {
		review.Doors[did] = before.directory.DoorName(did)
	}
	for did := range after.readers {
		review.Doors[did] = next.DoorName(did)
	}
	return puts, nil
}

func read(records storage.Records) (s site, err error) {
	s.directory, err = directory.Load(func(table string, record func(string, []byte) error) error {
		return records(storage.Table(table), record)
	})
	if err != nil {
		return s, err
	}
	s.readers = map[int]door.Record{}
	err = records(storage.Readers, func(_ string, value []byte) error {
		var record door.Record
		if err := json.Unmarshal(value, &record); err != nil {
			return err
		}
		s.readers[record.DID] = record
		return nil
	})
	return s, err
}
