package storage

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

var (
	// ErrLocked means that a gateway is running on the data folder.
	ErrLocked = errors.New("a running gateway uses the data folder")
	// ErrNewer means that the file has a format that this version doesn't know.
	ErrNewer = errors.New("the database is from a newer version of redbee")

	errDamaged    = errors.New("bad contents")
	errForeign    = errors.New("the file is not a Redbee database")
	errClosed     = advice{errors.New("the store is closed")}
	errNoDatabase = errors.New("there is no database")
)

// advice is an error that already names its cause and its fix.
type advice struct{ error }

func (a advice) Unwrap() error { return a.error }

// code returns SQLite's primary result code, or 0 for any other error.
func code(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xff
	}
	return 0
}

func isDamage(err error) bool {
	return errors.Is(err, errDamaged) || code(err) == sqlite3.SQLITE_CORRUPT || code(err) == sqlite3.SQLITE_NOTADB
}

func isDiskFault(err error) bool {
	switch code(err) {
	case sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL:
		return true
	}
	return false
}

// explain turns a failure to use the folder dir into a sentence with its cause and its fix.
func explain(dir string, err error) error {
	if err == nil || errors.As(err, new(advice)) || errors.Is(err, ErrLocked) || errors.Is(err, ErrNewer) ||
		errors.Is(err, context.Canceled) {
		return err
	}
	cause := err
	if isDiskFault(err) && code(err) != sqlite3.SQLITE_FULL {
		cause = errors.Join(err, probe(dir)) // SQLite doesn't pass on the system's reason
	}
	var text string
	switch {
	case isDamage(err):
		text = "the database in %s is damaged: the gateway sets it aside; restore a backup if anything is missing"
	case code(err) == sqlite3.SQLITE_FULL, errors.Is(cause, syscall.ENOSPC), errors.Is(cause, syscall.EDQUOT):
		text = "the disk of %s is full: free some space"
	case errors.Is(cause, syscall.EROFS):
		text = "the disk of %s is read-only: mount it for writing, and check the card for faults"
	case errors.Is(cause, os.ErrPermission), code(err) == sqlite3.SQLITE_READONLY, code(err) == sqlite3.SQLITE_CANTOPEN:
		text = "%s or a file in it is read-only or closed to this user: check their owner and permissions"
	case code(err) == sqlite3.SQLITE_BUSY:
		text = "another program holds the database in %s: close that program"
	case code(err) == sqlite3.SQLITE_IOERR:
		text = "the disk of %s is failing or full: check it"
	default:
		text = "can't use %s: check the folder and its disk"
	}
	// A path error may name a temporary file, which would make each retry look like a new fault.
	if e, ok := errors.AsType[*os.PathError](err); ok {
		err = e.Err
	}
	return advice{fmt.Errorf(text+" (%w)", dir, err)}
}

// probe returns the system's reason why dir takes no new file, if it has one.
func probe(dir string) error {
	f, err := os.CreateTemp(dir, ".probe-*")
	if err != nil {
		return err
	}
	_, err = f.Write(make([]byte, 64<<10))
	return errors.Join(err, f.Close(), os.Remove(f.Name()))
}
