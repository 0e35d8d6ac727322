package storage

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// KeyRestored is the key in Meta that a restore sets to true.
const KeyRestored = "restored"

const sqliteMagic = "SQLite format 3\x00"

// Restore makes the backup in file the store of dir, and returns where the database that was
// there is kept, if there was one. It fails with ErrLocked while a gateway runs there. A backup
// that isn't sound changes nothing.
func Restore(dir, file string) (keptAs string, err error) {
	backup, err := os.Open(file)
	if err != nil {
		return "", fmt.Errorf("can't read the backup: %w", err)
	}
	defer backup.Close()
	// A database that was kept or copied by hand may have its newest part in a log.
	log, err := os.Open(file + "-wal")
	if errors.Is(err, os.ErrNotExist) {
		return restore(dir, file, backup, nil)
	} else if err != nil {
		return "", fmt.Errorf("can't read the backup: %w", err)
	}
	defer log.Close()
	return restore(dir, file, backup, log)
}

// RestoreFrom is Restore from a stream.
func RestoreFrom(dir string, backup io.Reader) (keptAs string, err error) {
	return restore(dir, "the input", backup, nil)
}

func restore(dir, name string, backup, log io.Reader) (keptAs string, err error) {
	notBackup := fmt.Errorf("%s is not a Redbee backup, so nothing was changed: give a file that `redbee backup` made", name)
	magic := make([]byte, len(sqliteMagic))
	if _, err := io.ReadFull(backup, magic); err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return "", fmt.Errorf("can't read the backup: %w", err)
	}
	if string(magic) != sqliteMagic {
		return "", notBackup
	}

	lock, err := lockDir(dir)
	if errors.Is(err, ErrLocked) {
		return "", fmt.Errorf("%w %s: stop it, restore, and start it again", ErrLocked, dir)
	} else if err != nil {
		return "", explain(dir, err)
	}
	defer lock.Close()

	path := filepath.Join(dir, FileName)
	if err := finishInstall(path); err != nil {
		return "", explain(dir, err)
	}
	keptAs, err = install(path, "before-restore", func(draft string) error {
		return prepareRestored(draft, path, io.MultiReader(bytes.NewReader(magic), backup), log)
	})
	switch {
	case errors.Is(err, errForeign):
		return "", notBackup
	case errors.Is(err, ErrNewer):
		return "", fmt.Errorf("%s can't be restored, so nothing was changed: %w", name, err)
	case isDamage(err):
		return "", fmt.Errorf("%s is damaged or cut short, so nothing was changed: try another backup (%w)", name, err)
	}
	return keptAs, explain(dir, err)
}

// prepareRestored checks the copy rather than the original, so what is checked is what is used.
func prepareRestored(draft, replaced string, backup, log io.Reader) error {
	if err := copyTo(draft, backup); err != nil {
		return err
	}
	if log != nil {
		if err := copyTo(draft+"-wal", log); err != nil {
			return err
		}
	}
	if err := checkFile(draft, "integrity_check"); err != nil {
		return err
	}
	db, err := openWriter(draft)
	if err != nil {
		return err
	}
	if err := keepAccounts(db, replaced); err != nil {
		return errors.Join(err, closeDraft(db))
	}
	puts := []Put{{Meta, KeyRestored, []byte("true")}}
	if Revision.in(db) { // no page that was open before may take the restored directory for the one it shows
		puts = append(puts, Put{Table: Revision, Key: "directory"})
	}
	err = transact(db, func(tx *sql.Tx) error { return apply(tx, puts, nil) })
	return errors.Join(err, closeDraft(db))
}

func copyTo(path string, from io.Reader) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, from)
	return errors.Join(err, f.Close())
}
