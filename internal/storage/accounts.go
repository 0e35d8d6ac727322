package storage

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
)

// A data folder that has had an account lets no one in unnamed. It is marked twice: in the database,
// which a backup carries to another machine, and by a file, which outlasts the database's loss.
const (
	keyAccounts  = "accounts"
	accountsFile = "redbee.accounts"
)

// AccountsMark returns the database's half of the mark, for the transaction that adds an account.
func AccountsMark() Put { return Put{Meta, keyAccounts, []byte("true")} }

// MarkAccounts makes the folder's half of the mark. If the disk refuses, the next start tries again.
func (s *Store) MarkAccounts() {
	if path := filepath.Join(s.dir, accountsFile); !exists(path) {
		note := "This data folder has had accounts, so Redbee lets no one in without a login.\n"
		if os.WriteFile(path, []byte(note), 0o600) == nil {
			_ = syncDir(s.dir)
		}
	}
}

// HasHadAccounts reports whether either half of the mark is there.
func (s *Store) HasHadAccounts() bool {
	mark, _ := s.Get(Meta, keyAccounts) // the file answers for a database that can't
	return mark != nil || exists(filepath.Join(s.dir, accountsFile))
}

// keepAccounts gives a restored database the accounts and sessions of the one at path, which it
// replaces. The backup's accounts stay only if that one has never had any, or can't be read. The
// backup's sessions never stay, since they may have been logged out.
func keepAccounts(restored *sql.DB, path string) error {
	puts, marked := presentAccounts(path)
	cleared := []Table{Logins}
	if marked {
		cleared = append(cleared, Accounts)
	}
	return transact(restored, func(tx *sql.Tx) error {
		for _, table := range cleared {
			if _, err := tx.Exec(fmt.Sprintf(`DELETE FROM %q`, table)); err != nil {
				return err
			}
		}
		return apply(tx, puts)
	})
}

// presentAccounts returns what can be read of a database's accounts, its mark and its sessions.
// It checks nothing else, since damage elsewhere in the file is a usual reason for a restore.
func presentAccounts(path string) (puts []Put, marked bool) {
	db, err := openReader(path)
	if err != nil {
		return nil, false
	}
	defer db.Close()
	accounts, err := allRecords(db, Accounts)
	if err != nil {
		return nil, false
	}
	_ = db.QueryRow(`SELECT true FROM meta WHERE key = ?`, keyAccounts).Scan(&marked) // no row is no mark
	if marked = marked || len(accounts) > 0; marked {
		accounts = append(accounts, AccountsMark())
	}
	sessions, _ := allRecords(db, Logins) // a browser whose session is lost logs in again
	return append(accounts, sessions...), marked
}

func allRecords(db *sql.DB, table Table) (all []Put, err error) {
	for after := (*string)(nil); ; after = &all[len(all)-1].Key {
		records, err := readRecords(db, table, after)
		if err != nil || len(records) == 0 {
			return all, err
		}
		all = append(all, records...)
	}
}
