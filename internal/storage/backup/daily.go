// Package backup keeps daily copies of the store.
package backup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	kept        = 14
	nameLayout  = "redbee-daily-2006-01-02.db"
	earlierMark = ".before-"

	// The date is polled, because a timer set for midnight would miss a jump of the clock.
	interval = 30 * time.Second
	// Each attempt on a full disk writes until it fails, so attempts are spaced out.
	longestRetry = time.Hour
)

// Daily copies the store into dir, until ctx ends: once a day unless a copy there has its
// contents, and again after each edit to the directory. It keeps the newest 14. It calls report with each new fault, and with nil
// when the fault has passed.
func Daily(ctx context.Context, s *storage.Store, dir string, report func(error)) {
	c := copier{store: s, dir: dir}
	wait, fault := interval, ""
	for {
		err := c.step(ctx, time.Now())
		switch {
		case ctx.Err() != nil:
			return
		case err == nil && fault != "":
			wait, fault = interval, ""
			report(nil)
		case err != nil:
			if fault != "" {
				wait = min(2*wait, longestRetry)
			}
			if err.Error() != fault {
				fault = err.Error()
				report(fmt.Errorf("the daily backup failed: %w", err))
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

type copier struct {
	store *storage.Store
	dir   string

	// What the last good step saw, so that an idle gateway lets the backup disk sleep.
	savedRevision int64
	savedName     string
	savedEdit     []byte // the directory's revision

	// own is the copy that is known to be of this database, and ownSince the damage that came before it.
	own, ownSince string
}

// step makes today's copy if one is due.
func (c *copier) step(ctx context.Context, now time.Time) error {
	today := now.Format(nameLayout)
	edit, err := c.store.Get(storage.Revision, storage.KeyDirectory)
	if err != nil || (today == c.savedName && bytes.Equal(edit, c.savedEdit)) {
		return err
	}
	revision, err := c.store.Revision()
	if err != nil || revision == c.savedRevision {
		return err
	}
	copies, partials, err := c.list()
	if err != nil {
		return err
	}
	path := filepath.Join(c.dir, today)
	current := slices.Contains(copies, today) && bytes.Equal(edit, storage.DirectoryRevisionOf(path))
	if current && edit != nil {
		c.own, c.ownSince = today, c.store.SetAside()
	}
	switch {
	case slices.ContainsFunc(copies, func(name string) bool { return c.holds(name, revision) }):
		c.savedRevision = revision
		return c.remove(surplus(copies, today))
	case !current:
		if err := c.remove(partials); err != nil {
			return err
		}
		if err := os.MkdirAll(c.dir, 0o700); err != nil {
			return unusable(err)
		}
		if err := c.keepEarlier(today, now); err != nil {
			return err
		}
		if err := c.store.Backup(ctx, path); err != nil {
			return err
		}
		if !slices.Contains(copies, today) {
			copies = append(copies, today)
		}
		c.savedRevision, c.own, c.ownSince = revision, today, c.store.SetAside()
	}
	c.savedName, c.savedEdit = today, edit
	return c.remove(surplus(copies, today))
}

// keepEarlier renames today's copy if it may be from before a restore or a damaged database, when it
// could be the best that there is.
func (c *copier) keepEarlier(today string, now time.Time) error {
	if c.own == today && c.ownSince == c.store.SetAside() {
		return nil
	}
	path := filepath.Join(c.dir, today)
	if err := os.Rename(path, path+earlierMark+now.Format("150405")); err != nil && !errors.Is(err, os.ErrNotExist) {
		return unusable(err)
	}
	return nil
}

func (c *copier) holds(name string, revision int64) bool {
	saved, err := storage.RevisionOf(filepath.Join(c.dir, name))
	return err == nil && saved == revision
}

// list returns the daily copies in the folder, and what is left of any that were cut short.
func (c *copier) list() (copies, partials []string, err error) {
	entries, err := os.ReadDir(c.dir)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, nil, unusable(err)
	}
	for _, entry := range entries {
		name, _, partial := strings.Cut(entry.Name(), storage.PartialMark)
		if _, err := time.Parse(nameLayout, name); err != nil || !entry.Type().IsRegular() {
			continue
		}
		if partial {
			partials = append(partials, entry.Name())
		} else {
			copies = append(copies, name)
		}
	}
	return copies, partials, nil
}

// surplus returns the copies to delete. Those dated after today neither count nor go: either
// their clock was wrong or today's is, and a wrong clock must not cost a good copy.
func surplus(copies []string, today string) []string {
	past := slices.DeleteFunc(slices.Sorted(slices.Values(copies)), func(name string) bool { return name > today })
	return past[:max(len(past)-kept, 0)]
}

// remove deletes copies, each with the earlier ones of its day.
func (c *copier) remove(names []string) error {
	for _, name := range slices.Clone(names) {
		earlier, _ := fs.Glob(os.DirFS(c.dir), name+earlierMark+"*") // the pattern is well formed
		names = append(slices.Clip(names), earlier...)
	}
	for _, name := range names {
		if err := os.Remove(filepath.Join(c.dir, name)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return unusable(err)
		}
	}
	return nil
}

func unusable(err error) error {
	return fmt.Errorf("%w: set REDBEE_BACKUP_DIR to a folder that the gateway's user can write to", err)
}
