package addon

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/redbee-rfid/redbee/internal/app/restore"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// The Supervisor backs up the data folder file by file while the gateway writes, which can tear the database.
// So a consistent snapshot lies beside it meanwhile. The database can't be left out instead: the Supervisor
// runs no command in a stopped add-on, whose backup would then be empty.
const (
	snapshotName = "snapshot.db"
	// inUseName is a file that config.yaml keeps out of backups, so a folder without it has been restored.
	inUseName = "in-use"
)

// BeforeBackup writes the snapshot. The gateway keeps running.
func BeforeBackup(ctx context.Context, dir string) error {
	if err := AfterBackup(dir); err != nil {
		return err
	}
	return storage.BackupDir(ctx, dir, filepath.Join(dir, snapshotName))
}

// AfterBackup removes the snapshot, and what an interrupted one has left.
func AfterBackup(dir string) error {
	partial, err := filepath.Glob(filepath.Join(dir, snapshotName+storage.PartialMark+"*"))
	if err != nil {
		return err
	}
	return remove(append(partial, filepath.Join(dir, snapshotName))...)
}

// Recover readies the data folder for a start. If the Supervisor has restored it, this does what
// `redbee restore` does: unlocks end, and no reader's list is written until a keeper accepts.
func Recover(dir string) (restored bool, err error) {
	inUse := filepath.Join(dir, inUseName)
	if !exists(inUse) {
		if restored, err = restoreFolder(dir); err != nil {
			return false, fmt.Errorf("can't use the data that Home Assistant restored: %w", err)
		}
		if err := create(inUse); err != nil {
			return false, err
		}
	}
	// A snapshot in a folder that is in use was left by a power cut, and is older than the database.
	return restored, AfterBackup(dir)
}

// restoreFolder may be repeated after a power cut at any point.
func restoreFolder(dir string) (restored bool, err error) {
	database, snapshot := filepath.Join(dir, storage.FileName), filepath.Join(dir, snapshotName)
	if !exists(snapshot) {
		if !exists(database) {
			return false, nil // a new installation
		}
		// The add-on was stopped for this backup, so its database is sound.
		if err := storage.BackupDir(context.Background(), dir, snapshot); err != nil {
			return false, err
		}
	}
	if err := remove(database+"-wal", database+"-shm", database); err != nil {
		return false, err
	}
	_, err = storage.Restorer{Carry: restore.Options{}.Carry}.File(dir, snapshot)
	return err == nil, err
}

// create makes an empty file that outlasts a power cut.
func create(path string) error {
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	_ = dir.Sync() // not every file system can
	return dir.Close()
}

func remove(paths ...string) error {
	for _, path := range paths {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
