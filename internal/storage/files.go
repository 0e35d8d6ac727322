package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// A new database is built as a draft, and is the next one from the moment it is whole.
const (
	draftSuffix = ".draft"
	nextSuffix  = ".next"
)

// sidecars are the endings of the files that SQLite keeps beside a database.
var sidecars = []string{"-wal", "-shm", "-journal"}

// lockDir makes dir if need be, and claims it.
func lockDir(dir string) (*flock.Flock, error) {
	if err := makeDir(dir); err != nil {
		return nil, err
	}
	lock := dirLock(dir)
	switch got, err := lock.TryLock(); {
	case err != nil:
		return nil, err
	case !got:
		return nil, fmt.Errorf("%w %s: stop it first, or set another REDBEE_DATA_DIR", ErrLocked, dir)
	}
	return lock, nil
}

// dirLock is on the folder itself, which works on a read-only disk, and leaves no file to own or delete.
func dirLock(dir string) *flock.Flock {
	if runtime.GOOS == "windows" {
		return flock.New(filepath.Join(dir, "redbee.lock"))
	}
	return flock.New(dir, flock.SetFlag(os.O_RDONLY))
}

// InUse reports whether a gateway has the folder.
func InUse(dir string) bool {
	lock := dirLock(dir)
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}

// makeDir is os.MkdirAll, except that what root makes in a user's folder is that user's.
func makeDir(dir string) error {
	dir = filepath.Clean(dir)
	parent := filepath.Dir(dir)
	if _, err := os.Stat(dir); err == nil || parent == dir {
		return os.MkdirAll(dir, 0o700)
	}
	if err := makeDir(parent); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	handOver(dir, parent)
	return syncDir(parent)
}

// keepPrivate closes the files to other users. Some file systems have no modes, so it may fail.
func keepPrivate(path string) {
	if info, err := os.Stat(path); err == nil && info.Mode().Perm()&0o077 != 0 {
		_ = os.Chmod(path, info.Mode().Perm()&0o600)
	}
	for _, suffix := range sidecars {
		if info, err := os.Stat(path + suffix); err == nil && info.Mode().Perm() != 0o600 {
			_ = os.Chmod(path+suffix, 0o600)
		}
	}
}

// install has build fill an empty file, and puts that at path. The database that was there, if
// any, is kept under a name with label in it. A power cut leaves the old or the new one.
func install(path, label string, build func(draft string) error) (kept string, err error) {
	draft, dir := path+draftSuffix, filepath.Dir(path)
	removeDatabase(draft)
	defer removeDatabase(draft)
	if err := os.WriteFile(draft, nil, 0o600); err != nil {
		return "", err
	}
	handOver(draft, path, dir)
	if err := build(draft); err != nil {
		return "", err
	}
	if err := commitFile(draft, path+nextSuffix); err != nil {
		return "", err
	}
	if exists(path) {
		kept = freeName(path, label)
		if err := os.Rename(path, kept); err != nil {
			return "", errors.Join(err, os.Remove(path+nextSuffix))
		}
		if err := moveSidecars(path, kept); err != nil {
			return "", err
		}
	}
	return kept, finishInstall(path)
}

// finishInstall takes the last step of install, also after a power cut.
func finishInstall(path string) error {
	next := path + nextSuffix
	if !exists(next) {
		return nil
	}
	if exists(path) { // it never got as far as the exchange
		return os.Remove(next)
	}
	// Another file's log would be played into the new one.
	if err := moveSidecars(path, freeName(path, "orphan")); err != nil {
		return err
	}
	return commitFile(next, path)
}

func moveSidecars(from, to string) error {
	for _, suffix := range sidecars {
		info, err := os.Lstat(from + suffix)
		switch {
		case errors.Is(err, os.ErrNotExist):
			continue
		case err != nil:
			return err
		case suffix == "-shm" || info.Size() == 0:
			err = os.Remove(from + suffix)
		default:
			err = os.Rename(from+suffix, to+suffix)
		}
		if err != nil {
			return err
		}
	}
	return syncDir(filepath.Dir(from))
}

// freeName returns a name beside path that no database has.
func freeName(path, label string) string {
	base := fmt.Sprintf("%s.%s-%s", path, label, time.Now().Format("20060102-150405"))
	name := base
	for n := 2; exists(name) || exists(name+"-wal") || exists(name+"-journal"); n++ {
		name = fmt.Sprintf("%s-%d", base, n)
	}
	return name
}

// replaceFolded puts a file in the place of a closed database, whose log is empty or of no more use.
func replaceFolded(path, with string) error {
	for _, suffix := range sidecars {
		if err := os.Remove(path + suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return commitFile(with, path)
}

// leftovers are the unfinished copies that a kill can leave in the data folder.
var leftovers = []string{
	FileName + "*" + PartialMark + "*", FileName + ".*" + nextSuffix, FileName + draftSuffix + "*",
	"redbee-backup-[0-9]*/" + FileName + "*", "redbee-restore-[0-9]*/" + FileName + "*", "redbee-download-[0-9]*/backup.db*",
}

// removeLeftovers deletes those, since they are large, and may name someone who has been erased.
func removeLeftovers(dir string) {
	for _, pattern := range leftovers {
		names, _ := fs.Glob(os.DirFS(dir), pattern) // the patterns are well formed
		for _, name := range names {
			_ = os.Remove(filepath.Join(dir, name))
			if scratch := filepath.Dir(name); scratch != "." {
				_ = os.Remove(filepath.Join(dir, scratch)) // once it is empty
			}
		}
	}
}

// commitFile renames a file so that after a power cut it is there whole or not at all.
func commitFile(from, to string) error {
	f, err := os.OpenFile(from, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return syncDir(filepath.Dir(to))
}

func syncDir(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	_ = f.Sync() // Windows and some network shares can't
	return f.Close()
}

func removeDatabase(path string) {
	_ = os.Remove(path)
	for _, suffix := range sidecars {
		_ = os.Remove(path + suffix)
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
