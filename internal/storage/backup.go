package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// PartialMark follows a backup's name in that of its temporary file, which a kill can leave behind.
const PartialMark = ".partial-"

// Backup writes a consistent copy to path, in place of any file there. It holds up no Write.
func (s *Store) Backup(ctx context.Context, path string) error {
	if target, err := os.Stat(path); err == nil {
		if own, err := os.Stat(s.path); err == nil && os.SameFile(target, own) {
			return fmt.Errorf("%s is the database itself: choose another name", path)
		}
	}
	s.CheckFiles() // the copy is read from the folder
	var copyErr error
	opened := false
	err := s.read(func(*sql.DB) error {
		opened = true
		// A connection of its own leaves the pool to those who can't wait.
		if copyErr = copyDatabase(ctx, s.path, path, len(s.migrations)); isDamage(copyErr) {
			return copyErr
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case !opened:
		return fmt.Errorf("there is nothing to back up: %w", s.Trouble())
	}
	return copyErr
}

// BackupDir writes a consistent copy of the store in dir to a new file, whether or not a gateway
// is running there.
func BackupDir(ctx context.Context, dir, path string) error {
	if exists(path) {
		return fmt.Errorf("%s exists already: choose another name, or remove it first", path)
	}
	return copyDatabase(ctx, filepath.Join(dir, FileName), path, len(migrations))
}

// BackupTo is BackupDir to a stream.
func BackupTo(ctx context.Context, dir string, w io.Writer) (err error) {
	// A container may have no temporary folder, or a small one, and the data folder may be full.
	for _, parent := range []string{os.TempDir(), dir} {
		var scratch string
		if scratch, err = os.MkdirTemp(parent, "redbee-backup-"); err != nil {
			err = explain(parent, err)
			continue
		}
		defer os.RemoveAll(scratch)
		path := filepath.Join(scratch, FileName)
		if err = BackupDir(ctx, dir, path); errors.Is(err, errNoDatabase) {
			break
		} else if err != nil {
			continue
		}
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		_ = os.RemoveAll(scratch) // now, if the system allows it: a broken pipe ends the program at once
		_, err = io.Copy(w, f)
		return err
	}
	return err
}

func copyDatabase(ctx context.Context, from, to string, newest int) error {
	db, err := openReader(from)
	if errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("%w in %s: set REDBEE_DATA_DIR to the gateway's data folder", errNoDatabase, filepath.Dir(from))
	}
	if err == nil {
		defer db.Close()
		_, err = formatOf(db, newest)
	}
	if err != nil {
		return explain(filepath.Dir(from), err)
	}
	switch err = snapshot(ctx, db, to, from); {
	case err != nil && ctx.Err() != nil:
		return ctx.Err()
	case isDamage(err):
		return explain(filepath.Dir(from), err)
	}
	return explain(filepath.Dir(to), err)
}

// snapshot writes the database db, whose file is source, to path.
func snapshot(ctx context.Context, db *sql.DB, path, source string) error {
	path, err := filepath.Abs(path) // SQLite would take "file:x" for a URI
	if err != nil {
		return err
	}
	partial, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+PartialMark+"*")
	if err != nil {
		return err
	}
	defer removeDatabase(partial.Name())
	if err := partial.Close(); err != nil {
		return err
	}
	if _, err := db.ExecContext(ctx, `VACUUM INTO ?`, partial.Name()); err != nil {
		return err
	}
	handOver(partial.Name(), filepath.Dir(path), source)
	return replaceFolded(path, partial.Name())
}

// Check looks for damage in the store in dir and changes nothing, so it is safe beside a running
// gateway. It reads the whole file. A folder that has no database yet is well.
func Check(dir string) error {
	err := checkFile(filepath.Join(dir, FileName), "quick_check")
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	return explain(dir, err)
}

// checkFile runs the checks of a start, and then one of SQLite's own on the whole file.
func checkFile(path, pragma string) error {
	db, err := openRecords(path, len(migrations))
	if err != nil {
		return err
	}
	defer db.Close()
	if err := checkLog(db); err != nil {
		return err
	}
	return verify(db, `PRAGMA `+pragma+`(1)`)
}
