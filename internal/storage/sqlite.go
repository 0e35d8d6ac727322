package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	_ "modernc.org/sqlite" // the driver
)

const (
	// busyMS is how long a connection waits for another program.
	busyMS = "5000"
	// The cache is small: the system caches the file too, and a page here takes twice its size.
	common = "&_pragma=busy_timeout(" + busyMS + ")&_pragma=cache_size(-256)&_pragma=temp_store(memory)" + smallPages
	// Most writes are two pages, of an event and a scene, so new files and copies get half the usual size.
	smallPages = "&_pragma=page_size(2048)"
	// The log is folded into the file at 1,000 pages, and cut back to 4 MB after a big transaction.
	forWriting = "mode=rw&_txlock=immediate&_pragma=synchronous(full)&_pragma=fullfsync(1)" +
		"&_pragma=journal_size_limit(4194304)" + common
	forReading = "mode=ro" + common
)

// querier is a database or a view.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// view is a read transaction that prepares each statement once, since a search may run it on
// hundreds of stretches. The statements end with the transaction.
type view struct {
	tx       *sql.Tx
	prepared map[string]*sql.Stmt
}

func (v view) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if v.prepared[query] == nil {
		statement, err := v.tx.PrepareContext(ctx, query)
		if err != nil {
			return nil, err
		}
		v.prepared[query] = statement
	}
	return v.prepared[query].QueryContext(ctx, args...)
}

// openDB returns a pool that has read the file's header.
func openDB(path, options string, connections int) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	db, err := sql.Open("sqlite", fileURI(path, options))
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(connections)
	if _, err := db.Exec(`PRAGMA schema_version`); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// fileURI takes an absolute path.
func fileURI(path, options string) string {
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}
	return uri.String()
}

func openWriter(path string) (*sql.DB, error) {
	db, err := openDB(path, forWriting, 1)
	if err != nil {
		return nil, err
	}
	if _, err = db.Exec(`PRAGMA journal_mode = wal`); err == nil {
		// SQLite opens a read-only file without a word. This finds out, and writes nothing.
		_, err = db.Exec(`BEGIN; PRAGMA application_id = 0; ROLLBACK`)
	}
	if err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// openReader opens path so that it can't be changed, even on a disk that is full or read-only.
func openReader(path string) (*sql.DB, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.Size() == 0 { // SQLite would take it for a new one, and delete its log
		return nil, fmt.Errorf("%w: the file is empty", errDamaged)
	}
	db, err := openDB(path, forReading, 2)
	if !isDiskFault(err) {
		return db, err
	}
	// The usual way needs to write the log's index, the -shm file.
	if log, err := os.Stat(path + "-wal"); errors.Is(err, os.ErrNotExist) || err == nil && log.Size() == 0 {
		return openDB(path, forReading+"&immutable=1", 2)
	}
	// In exclusive mode that index is in memory. A read-only file can't take the lock for it.
	unlocked := "unix-none"
	if runtime.GOOS == "windows" {
		unlocked = "win32-none"
	}
	return openDB(path, "mode=ro&_pragma=locking_mode(exclusive)&vfs="+unlocked, 1)
}

func closeDB(db **sql.DB) error {
	if *db == nil {
		return nil
	}
	defer func() { *db = nil }()
	return (*db).Close()
}

// closeDraft closes a file that is about to be renamed without its log. Close alone would hide
// a failure to empty the log.
func closeDraft(db *sql.DB) error {
	_, err := db.Exec(`PRAGMA wal_checkpoint(truncate)`)
	return errors.Join(err, db.Close())
}

func transact(db *sql.DB, fn func(*sql.Tx) error) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	if err := fn(tx); err != nil {
		_ = tx.Rollback() // after a disk error SQLite has done so already
		return err
	}
	return tx.Commit()
}

// eachRow runs a query and calls scan on each of its rows.
func eachRow(ctx context.Context, db querier, query string, args []any, scan func(*sql.Rows) error) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// queryRow runs a query of at most one row. If there is none, it leaves the targets as they are.
func queryRow(db querier, query string, args []any, targets ...any) error {
	return eachRow(context.Background(), db, query, args, func(rows *sql.Rows) error { return rows.Scan(targets...) })
}
