package app

import (
	"cmp"
	"time"

	"github.com/redbee-rfid/redbee/internal/web"
)

func (a *App) metrics() web.Metrics {
	counts, stats := a.gateway.Counts(), a.journal.Stats()
	people, tags := a.gateway.Directory().Size()
	var droppedCapture uint64
	for _, dropped := range a.droppedCapture {
		droppedCapture += dropped()
	}
	active, silent := a.countConditions()
	m := web.Metrics{
		Alarms: len(a.gateway.Alarms.List()), ActiveAlarms: active, SilentDoors: silent,
		Buses: a.busStats(), BrokerUp: a.brokerUp.Load(), Events: counts.Events, Swipes: counts.Swipes, Commands: counts.Commands,
		Backlog: stats.Backlog, Dropped: stats.Dropped, People: people, Tags: tags, DroppedLines: droppedLines(a.logQueue),
		DroppedCapture: droppedCapture, ReaderSwipes: counts.ReaderSwipes,
	}
	if a.config.BackupDir != "" {
		m.BackedUp = cmp.Or(a.Board.BackedUp.Load(), &time.Time{})
	}
	if a.config.MembersURL != "" {
		fetched, current := a.members.Times()
		m.MembersFetched, m.MembersCurrent = &fetched, &current
	}
	return m
}
