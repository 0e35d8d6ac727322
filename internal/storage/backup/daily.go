// Package backup keeps daily copies of the store.
package backup

import (
	"cmp"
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
	logSuffix   = "-wal" // of what a power cut has left of an update

	// The date is polled, because a timer set for midnight would miss a jump of the clock.
	interval = 30 * time.Second
	// Each attempt on a full disk writes until it fails, so attempts are spaced out.
	longestRetry = time.Hour
)

// Daily copies the store into dir, until ctx ends: once a day unless a copy there has its
// contents, and again after each edit to the directory. It keeps the newest 14. It calls report with
// each new fault, which may be an UnrestoredError, and with nil each time that no copy is left to make.
func Daily(ctx context.Context, s *storage.Store, dir string, report func(error)) {
	c := newCopier(s, dir)
	wait, fault := interval, ""
	for {
		err := c.step(ctx, time.Now())
		_, unrestored := errors.AsType[*UnrestoredError](err)
		if err == nil || unrestored || fault == "" {
			wait = interval
		} else {
			wait = min(2*wait, longestRetry)
		}
		if err != nil && !unrestored {
			err = fmt.Errorf("the daily backup failed: %w", err)
		}
		switch {
		case ctx.Err() != nil:
			return
		case err == nil:
			fault = ""
			report(nil)
		case err.Error() != fault:
			fault = err.Error()
			report(err)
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
	aside *copier // of the asideFolder; nil for that one itself

	// What the last good step saw, so that an idle gateway lets the backup disk sleep.
	saved     storage.Marks
	savedName string

	// own is the copy that is known to be of this database, and ownSince the damage that came before it.
	own, ownSince string
}

func newCopier(s *storage.Store, dir string) *copier {
	return &copier{store: s, dir: dir, aside: &copier{store: s, dir: filepath.Join(dir, asideFolder)}}
}

// step makes today's copy if one is due.
func (c *copier) step(ctx context.Context, now time.Time) error {
	today := now.Format(nameLayout)
	marks, err := c.store.Marks()
	if err != nil || !c.due(marks, today) {
		return err
	}
	copies, partials, err := c.list()
	if err != nil {
		return err
	}
	if newest := c.newestOfAnother(copies, marks.Origin); newest != "" && c.aside != nil {
		if marks.Edit != "" {
			err = c.aside.step(ctx, now)
		}
		return cmp.Or[error](err, &UnrestoredError{newest})
	}
	path := filepath.Join(c.dir, today)
	copied, err := storage.MarksOf(path)
	sameEdit := err == nil && copied.Origin == marks.Origin && copied.Edit == marks.Edit
	// A restart can come between an edit and its copy. A damaged database keeps its audit, but not all of its history.
	if sameEdit && marks.Edit != "" || c.own != today && c.store.SetAside() == "" && c.store.Continues(path) {
		c.own, c.ownSince = today, c.store.SetAside()
	}
	switch {
	case marks.Revision == 0, slices.ContainsFunc(copies, func(name string) bool { return c.holds(name, marks.Revision) }):
		c.saved, c.savedName = marks, ""
		return c.remove(surplus(copies, today))
	case sameEdit && copied.Erasure == marks.Erasure:
		marks.Revision = copied.Revision
	default:
		if err := c.remove(partials); err != nil {
			return err
		}
		if err := c.write(ctx, today, now); err != nil {
			return err
		}
		if !slices.Contains(copies, today) {
			copies = append(copies, today)
		}
	}
	c.saved, c.savedName = marks, today
	return c.remove(surplus(copies, today))
}

// due reports whether the folder needs a look. Events alone need one only once a day.
func (c *copier) due(marks storage.Marks, today string) bool {
	if today == c.savedName {
		marks.Revision = c.saved.Revision
	}
	return marks != c.saved
}

// write brings today's copy up to date if it is of this database, and else makes it whole.
func (c *copier) write(ctx context.Context, today string, now time.Time) error {
	path := filepath.Join(c.dir, today)
	if err := os.MkdirAll(c.dir, 0o700); err != nil {
		return unusable(err)
	}
	if c.own != today || c.ownSince != c.store.SetAside() {
		if err := keepEarlier(path, now); err != nil {
			return err
		}
	} else if c.store.UpdateBackup(ctx, path) == nil {
		return nil
	}
	if err := c.store.Backup(ctx, path); err != nil {
		return err
	}
	c.own, c.ownSince = today, c.store.SetAside()
	return nil
}

// keepEarlier renames a copy that may be from before a restore or a damaged database, when it could be
// the best that there is.
func keepEarlier(path string, now time.Time) error {
	for _, suffix := range []string{"", logSuffix} {
		if err := os.Rename(path+suffix, path+earlierMark+now.Format("150405")+suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return unusable(err)
		}
	}
	return nil
}

func (c *copier) holds(name string, revision int64) bool {
	saved, err := storage.MarksOf(filepath.Join(c.dir, name))
	return err == nil && saved.Revision == revision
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
		names = slices.Concat(names, earlier, []string{name + logSuffix})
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
