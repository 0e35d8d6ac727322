package gateway

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	// diskPatience is how long a caller waits for a write. Each record that is waiting adds recordTime,
	// which is more than a slow SD card needs.
	diskPatience = 3 * time.Second
	recordTime   = 500 * time.Microsecond
	// sparePuts leaves room for the journal's own records, so that it need not copy those of a large import.
	sparePuts = 16
)

var errDiskHangs = errors.New("the disk has not finished a write for seconds")

// disk is the journal with a time limit.
type disk struct {
	*Parts
	waiting atomic.Int64 // records
}

// Commit implements directory.Disk.
func (d *disk) Commit(t directory.Transaction, done func(error)) {
	puts := make([]storage.Put, 0, len(t.Records)+len(t.Audit)+sparePuts)
	for _, record := range t.Records {
		puts = append(puts, storage.Put{Table: storage.Table(record.Table), Key: record.Key, Value: record.Value})
	}
	d.save(append(puts, d.Audit.Puts(t.Audit)...), done)
}

// Store returns once a record is on disk, or has failed to get there in time. The journal goes on trying then.
func (g *Gateway) Store(put storage.Put) error {
	stored := make(chan error, 1)
	g.disk.save([]storage.Put{put}, func(err error) { stored <- err })
	return <-stored
}

// save calls done once: when the write has ended, or has taken too long.
func (d *disk) save(puts []storage.Put, done func(error)) {
	size := int64(len(puts))
	var once sync.Once
	timer := time.AfterFunc(diskPatience+time.Duration(d.waiting.Add(size))*recordTime, func() {
		once.Do(func() {
			d.Report(status.DiskHang, api.Problem{Code: api.ProblemDiskHangs,
				Text: "The disk has stopped answering. The doors work, but a restart would lose the latest changes and events."})
			done(errDiskHangs)
		})
	})
	d.Journal.Save(puts, func(err error) {
		timer.Stop()
		d.waiting.Add(-size)
		once.Do(func() { done(err) })
		d.Report(status.DiskHang)
	})
}
