// Package accounts keeps the named logins and the browsers' sessions, and says who a secret belongs to.
package accounts

import (
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	// diskPatience is how long a caller waits for a write.
	diskPatience = 5 * time.Second
	// useInterval is how often the last use of an account or session is stored. Prometheus would
	// otherwise wear out an SD card.
	useInterval = time.Hour
)

var errDiskHangs = errors.New("the disk has not finished a write for seconds")

// Config says who is let in beside the accounts.
type Config struct {
	// Password is the shared one, which has every right. It may be empty.
	Password string
	// Vouched says that admins come in another way, as Home Assistant's users do. No one is let in
	// unnamed then, and accounts can be added without a shared password.
	Vouched bool
}

// SaveFunc queues records and their audit entries as one transaction, and doesn't wait.
type SaveFunc func(puts []storage.Put, entries []api.AuditEntry, done func(error))

// Service may be used from any goroutine.
type Service struct {
	config Config
	hasher *hasher
	store  *storage.Store // nil until Load
	queue  SaveFunc

	mu       sync.Mutex
	accounts map[string]*account // by folded name
	sessions map[string]*session // by digest
	used     bool                // the data folder has had an account
}

// New returns a service with no accounts. Until Load it keeps everything in memory.
func New(config Config) *Service {
	return &Service{
		config: config, hasher: newHasher(), accounts: map[string]*account{}, sessions: map[string]*session{},
		queue: func(_ []storage.Put, _ []api.AuditEntry, done func(error)) { done(nil) },
	}
}

// Load reads what is stored, and has all later changes saved. Call it before any other method.
func (s *Service) Load(store *storage.Store, save SaveFunc) error {
	s.store, s.queue = store, save
	err := store.Each(storage.Accounts, func(key string, value []byte) error {
		var stored record
		if err := json.Unmarshal(value, &stored); err != nil {
			return fmt.Errorf("the account %s in %s can't be read (%w): undo any change that was made by hand", key, storage.FileName, err)
		}
		s.accounts[key] = newAccount(stored)
		return nil
	})
	if err != nil {
		return err
	}
	if s.used = store.HasHadAccounts(); s.used {
		store.MarkAccounts() // a restored backup brings only the database's half of the mark
	}
	return store.Each(storage.Logins, func(key string, value []byte) error {
		var stored sessionRecord
		if json.Unmarshal(value, &stored) == nil { // if not, that browser logs in again
			s.sessions[key] = newSession(stored)
		}
		return nil
	})
}

// Open reports whether everyone is let in, with no login.
func (s *Service) Open() bool { return s.config.Password == "" && !s.Named() }

// Named reports whether a login may have an account's name.
func (s *Service) Named() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.used || s.config.Vouched
}

// save queues a transaction. The caller holds the lock, so that the disk sees changes in their
// order, and calls wait without it. A change is in force even if wait fails.
func (s *Service) save(puts []storage.Put, entries ...api.AuditEntry) (wait func() error) {
	done := make(chan error, 1)
	s.queue(puts, entries, func(err error) { done <- err })
	return func() error {
		select {
		case err := <-done:
			return apierr.NotSaved(err)
		case <-time.After(diskPatience):
			return apierr.NotSaved(errDiskHangs)
		}
	}
}

func put(table storage.Table, key string, record any) storage.Put {
	value, _ := json.Marshal(record) // plain structs always encode
	return storage.Put{Table: table, Key: key, Value: value}
}

func entry(by, operation, summary string) api.AuditEntry {
	return api.AuditEntry{Time: api.Time{Time: time.Now()}, By: by, Operation: operation, Summary: summary}
}
