package app

import (
	"fmt"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func BenchmarkLoad10000(b *testing.B) {
	must := func(_ any, err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	edit := directory.Empty().Edit()
	must(edit.AddGroup(api.GroupChange{Group: "members"}))
	for n := range uint32(10_000) {
		must(edit.AddTag(api.TagChange{
			TagNumber:    api.TagNumber{UID: fmt.Sprintf("01%08X", (n+1)*2654435761)},
			PersonChange: api.PersonChange{Person: fmt.Sprint("m", n), Name: api.Some(fmt.Sprint("Member ", n)), Groups: api.Some([]string{"members"})},
		}))
	}
	_, records := edit.Commit()
	var puts []storage.Put
	for _, record := range records {
		puts = append(puts, storage.Put{Table: storage.Table(record.Table), Key: record.Key, Value: record.Value})
	}
	dir := b.TempDir()
	db, err := storage.Open(dir)
	must(nil, err)
	must(nil, db.Write(puts, nil))
	must(nil, db.Close())

	for b.Loop() {
		db, err := storage.Open(dir)
		must(nil, err)
		must(load(db))
		must(nil, db.Close())
	}
}
