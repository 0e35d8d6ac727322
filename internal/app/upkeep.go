package app

import (
	"context"
	"errors"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/storage"
	"github.com/redbee-rfid/redbee/internal/storage/backup"
)

const (
	clockInterval = 5 * time.Second
	filesInterval = time.Second
	firstPrune    = 2 * time.Second // so that it doesn't slow the start
	pruneInterval = 5 * time.Minute
)

func repeat(ctx context.Context, first, interval time.Duration, work func()) {
	timer := time.NewTimer(first)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
			work()
			timer.Reset(interval)
		}
	}
}

func (a *App) watchClock(ctx context.Context) {
	historyLimited := a.config.HistoryDays < config.Default().HistoryDays
	repeat(ctx, 0, clockInterval, func() { a.gateway.CheckClock(historyLimited) })
}

func (a *App) watchFiles(ctx context.Context) {
	repeat(ctx, filesInterval, filesInterval, a.store.CheckFiles)
}

// indexEvents holds the history to its cap after each batch.
func (a *App) indexEvents(ctx context.Context) {
	a.store.IndexEvents(ctx, func() { a.pruneHistory(time.Time{}) })
}

// prune lets a day's events expire together. One by one, each would write a page of every index.
func (a *App) prune(ctx context.Context) {
	var prunedTo time.Time
	repeat(ctx, firstPrune, pruneInterval, func() {
		var before time.Time
		if now := a.gateway.Now(); now.Reliable() {
			before = now.Wall.AddDate(0, 0, -a.config.HistoryDays).Round(0)
		}
		if !before.IsZero() && before.Sub(prunedTo).Abs() >= 24*time.Hour && a.pruneHistory(before) {
			prunedTo = before
		}
		if _, err := a.gateway.Audit.Prune(before); err != nil {
			a.log.Debug().Err(err).Msg("the audit could not be pruned")
		}
		if err := a.members.Prune(ctx, before); err != nil {
			a.log.Debug().Err(err).Msg("the member list's leavers could not be pruned")
		}
	})
}

func (a *App) pruneHistory(before time.Time) (ok bool) {
	removed, err := a.store.Prune(before, storage.MaxEvents)
	if err != nil {
		a.log.Debug().Err(err).Msg("the history could not be pruned")
	} else if removed > 0 {
		a.log.Info().Int("events", removed).Msg("pruned the history")
	}
	return err == nil
}

func (a *App) backUp(ctx context.Context) {
	if a.config.BackupDir == "" {
		return
	}
	backup.Daily(ctx, a.store, a.config.BackupDir, func(err error) {
		if err == nil {
			a.Board.BackedUp.Store(new(time.Now()))
		}
		code := api.ProblemBackup
		if _, ok := errors.AsType[*backup.UnrestoredError](err); ok {
			code = api.ProblemUnrestored
		}
		a.reportError(status.Backup, code, err)
	})
}
