// Package restore brings back a backup's people, and leaves the building as it is: its wiring, what its
// pins are doing, and its alarms. Blocks and bans stay too.
package restore

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// Options are a keeper's choices.
type Options struct {
	// Wiring takes the backup's wiring for all readers.
	Wiring bool
}

// Carry is a storage.Restorer's Carry.
func (o Options) Carry(replaced, restored storage.Database, review *api.RestoreReview) ([]storage.Put, error) {
	backup, err := read(restored)
	if err != nil {
		return nil, err
	}
	// Damage is a usual reason for a restore, and the review then says that nothing was carried.
	present, err := read(replaced)
	readable := err == nil && replaced.Each != nil
	if !readable {
		present = site{directory: directory.Empty()}
	}

	edit := backup.directory.Edit()
	carried := edit.CarryOver(present.directory)
	review.Readers = edit.KeepWiring(present.directory, o.Wiring)
	review.Readmitted = edit.SettleStored(present.directory, present.storedTags())
	next, records := edit.Commit()
	var puts []storage.Put
	for _, record := range records {
		puts = append(puts, storage.Put{Table: storage.Table(record.Table), Key: record.Key, Value: record.Value})
	}

	review.Doors = map[int]string{}
	for did, record := range keptRecords(present, backup) {
		if record.Lockdown && !backup.readers[did].Lockdown {
			carried.Lockdowns++
		}
		value, _ := json.Marshal(record) // plain structs always encode
		if s, _ := next.Settings(did); record.Device != "" && !s.HasWiring() {
			value = nil // its device is there under another id
		}
		puts = append(puts, storage.Put{Table: storage.Readers, Key: strconv.Itoa(did), Value: value})
		review.Doors[did] = next.DoorName(did)
	}
	puts = append(puts, exchanged(backup.scenes, present.scenes)...)
	if !readable {
		return puts, nil
	}
	// A new install, or the file that took a damaged one's place, knows nothing of the blocks since the backup.
	if sameOrigin := replaced.Origin != "" && replaced.Origin == restored.Origin; sameOrigin || present.edited() {
		review.Carried, review.Impact = &carried, new(directory.Compare(present.directory, next, time.Now()))
		noteReadmitted(review)
	}
	return append(puts, exchanged(backup.alarms, present.alarms)...), nil
}

// noteReadmitted corrects the losses that accepting undoes.
func noteReadmitted(review *api.RestoreReview) {
	for i, item := range review.Impact.Items {
		readmits := func(tag api.ReadmittedTag) bool { return tag.Person == item.Person && tag.DID == item.DID }
		if item.Change == api.ImpactLost && slices.ContainsFunc(review.Readmitted, readmits) {
			review.Impact.Items[i].Now = "by a stored tag, unless refused"
		}
	}
}

// exchanged removes some records, and puts others in their place.
func exchanged(old, next []storage.Put) (puts []storage.Put) {
	for _, record := range old {
		puts = append(puts, storage.Put{Table: record.Table, Key: record.Key})
	}
	return append(puts, next...)
}

// keptRecords returns what each reader is doing: as the present database has it, if that knows the reader.
func keptRecords(present, backup site) map[int]door.Record {
	records := map[int]door.Record{}
	for did, record := range backup.readers {
		record.Unlock, record.Session, record.Releases = nil, nil, nil // they were over long ago
		records[did] = record
	}
	for did, record := range present.readers {
		if s, _ := present.directory.Settings(did); !s.HasWiring() { // only found, as by a new install
			record.Lockdown = record.Lockdown || backup.readers[did].Lockdown
		}
		records[did] = record
	}
	return records
}

// site is what one database holds of people and doors.
type site struct {
	directory *directory.Snapshot
	readers   map[int]door.Record
	alarms    []storage.Put
	scenes    []storage.Put
}

func read(db storage.Database) (s site, err error) {
	if db.Each == nil {
		return s, nil
	}
	s.directory, err = directory.Load(func(table string, record func(string, []byte) error) error {
		return db.Each(storage.Table(table), record)
	})
	if err != nil {
		return s, err
	}
	s.readers = map[int]door.Record{}
	err = db.Each(storage.Readers, func(_ string, value []byte) error {
		var record door.Record
		err := json.Unmarshal(value, &record)
		s.readers[record.DID] = record
		return err
	})
	collect := func(into *[]storage.Put, table storage.Table, prefix string) error {
		return db.Each(table, func(key string, value []byte) error {
			if strings.HasPrefix(key, prefix) {
				*into = append(*into, storage.Put{Table: table, Key: key, Value: value})
			}
			return nil
		})
	}
	return s, errors.Join(err, collect(&s.alarms, storage.Alarms, ""), collect(&s.scenes, storage.Meta, storage.ScenePrefix))
}

// edited reports whether anyone has been entered, removed or locked out.
func (s site) edited() bool {
	return s.directory.HasHadPeople() || slices.ContainsFunc(slices.Collect(maps.Values(s.readers)), func(r door.Record) bool { return r.Lockdown })
}

// storedTags returns the tags that each reader may store.
func (s site) storedTags() map[int][]credential.Credential {
	stored := map[int][]credential.Credential{}
	for did, record := range s.readers {
		stored[did] = record.Held
	}
	return stored
}
