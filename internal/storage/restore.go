package storage

import (
	"bytes"
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/redbee-rfid/redbee/api"
)

const (
	// KeyRestored is the key in Meta that a restore sets to true.
	KeyRestored = "restored"
	// keyRestoreReview is the key in Meta of the last restore's api.RestoreReview.
	keyRestoreReview = "restore_review"

	sqliteMagic = "SQLite format 3\x00"
)

// Database is one side of a restore. It is zero if there is none that can be read.
type Database struct {
	Origin string // as in Marks
	// Each calls a function with every record of a table.
	Each func(Table, func(key string, value []byte) error) error
}

// Restorer restores a backup.
type Restorer struct {
	// Carry, if set, returns what the restored database takes over from the one that it replaces, and
	// says so in the review.
	Carry func(replaced, restored Database, review *api.RestoreReview) ([]Put, error)
	// Approve, if set, sees the review, and can stop the restore.
	Approve func(api.RestoreReview) error
	// DryRun changes nothing, and works beside a running gateway.
	DryRun bool
}

// Restore is Restorer.File with nothing carried over but the accounts and the devices' keys.
func Restore(dir, file string) (keptAs string, err error) { return Restorer{}.File(dir, file) }

// File makes the backup in file the store of dir, and returns where the database that was
// there is kept, if there was one. It fails with ErrLocked while a gateway runs there. A backup
// that isn't sound changes nothing.
func (r Restorer) File(dir, file string) (keptAs string, err error) {
	backup, err := os.Open(file)
	if err != nil {
		return "", fmt.Errorf("can't read the backup: %w", err)
	}
	defer backup.Close()
	// A database that was kept or copied by hand may have its newest part in a log.
	log, err := os.Open(file + "-wal")
	if errors.Is(err, os.ErrNotExist) {
		return r.restore(dir, file, backup, nil)
	} else if err != nil {
		return "", fmt.Errorf("can't read the backup: %w", err)
	}
	defer log.Close()
	return r.restore(dir, file, backup, log)
}

// Stream is File from a stream.
func (r Restorer) Stream(dir string, backup io.Reader) (keptAs string, err error) {
	return r.restore(dir, "the input", backup, nil)
}

func (r Restorer) restore(dir, name string, backup, log io.Reader) (keptAs string, err error) {
	notBackup := fmt.Errorf("%s is not a Redbee backup, so nothing was changed: give a file that `redbee backup` made", name)
	magic := make([]byte, len(sqliteMagic))
	if _, err := io.ReadFull(backup, magic); err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return "", fmt.Errorf("can't read the backup: %w", err)
	}
	if string(magic) != sqliteMagic {
		return "", notBackup
	}

	path := filepath.Join(dir, FileName)
	var refused error
	prepare := func(draft string) error {
		review, err := r.prepare(draft, path, io.MultiReader(bytes.NewReader(magic), backup), log)
		if err == nil && r.Approve != nil {
			refused = r.Approve(review)
		}
		return cmp.Or(err, refused)
	}
	if r.DryRun {
		err = inScratchFolder(dir, prepare)
	} else {
		keptAs, err = installLocked(dir, prepare)
	}
	switch {
	case refused != nil:
		return "", refused
	case errors.Is(err, ErrLocked):
		return "", fmt.Errorf("%w %s: stop it, restore, and start it again", ErrLocked, dir)
	case errors.Is(err, errForeign):
		return "", notBackup
	case errors.Is(err, ErrNewer):
		return "", fmt.Errorf("%s can't be restored, so nothing was changed: %w", name, err)
	case isDamage(err):
		return "", fmt.Errorf("%s is damaged or cut short, so nothing was changed: try another backup (%w)", name, err)
	}
	return keptAs, explain(dir, err)
}

func installLocked(dir string, prepare func(draft string) error) (keptAs string, err error) {
	lock, err := lockDir(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	path := filepath.Join(dir, FileName)
	if err := finishInstall(path); err != nil {
		return "", err
	}
	return install(path, "before-restore", prepare)
}

// inScratchFolder prefers the data folder, since a container may have no temporary one.
func inScratchFolder(dir string, prepare func(draft string) error) error {
	scratch, err := os.MkdirTemp(dir, "redbee-restore-")
	if err != nil {
		if scratch, err = os.MkdirTemp("", "redbee-restore-"); err != nil {
			return err
		}
	}
	defer os.RemoveAll(scratch)
	return prepare(filepath.Join(scratch, FileName))
}

// prepare checks the copy rather than the original, so what is checked is what is used.
func (r Restorer) prepare(draft, replaced string, backup, log io.Reader) (review api.RestoreReview, err error) {
	if err := copyTo(draft, backup); err != nil {
		return review, err
	}
	if log != nil {
		if err := copyTo(draft+"-wal", log); err != nil {
			return review, err
		}
	}
	if err := checkFile(draft, "integrity_check"); err != nil {
		return review, err
	}
	db, err := openWriter(draft)
	if err != nil {
		return review, err
	}
	defer func() { err = errors.Join(err, closeDraft(db)) }()
	version, err := formatOf(db, len(migrations))
	if err == nil {
		err = migrate(db, migrations, version)
	}
	if err != nil {
		return review, err
	}
	if review, err = reviewBackup(db); err != nil {
		return review, err
	}
	if err := keepAccounts(db, replaced); err != nil {
		return review, err
	}
	puts, err := r.carry(db, replaced, &review)
	if err != nil {
		return review, err
	}
	value, _ := json.Marshal(review) // plain structs always encode
	puts = append(puts, Put{Meta, KeyRestored, []byte("true")}, Put{Meta, keyRestoreReview, value})
	// Neither an open page nor the day's backup may take the restored directory for the one that it knows.
	puts = append(puts, Put{Table: Revision, Key: KeyDirectory}, Put{Table: Meta, Key: keyEdited})
	puts = append(puts, presentKeys(replaced)...)
	return review, transact(db, func(tx *sql.Tx) error { return apply(tx, puts) })
}

// presentKeys returns what can be read of a database's keys, whatever else in it is damaged. A device
// that was given one since the backup answers to no other.
func presentKeys(path string) []Put {
	db, err := openReader(path)
	if err != nil {
		return nil
	}
	defer db.Close()
	keys, _ := allRecords(db, Keys)
	return keys
}

func copyTo(path string, from io.Reader) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, from)
	return errors.Join(err, f.Close())
}
