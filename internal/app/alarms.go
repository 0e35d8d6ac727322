package app

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/app/notify"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

// openAlarms loads the alarms, and sets up the notifications.
func (a *App) openAlarms() error {
	a.notifier = notify.New(notify.Config{
		URL: a.config.NotifyURL, JSON: a.config.NotifyFormat == "json", PageURL: a.config.HTTPURL,
		Alarms: a.gateway.Alarms, Board: a.Board, Report: func(problems ...api.Problem) { a.report(status.Notify, problems...) },
	})
	a.Table.Add(a.notifier.Operation())
	return a.gateway.Alarms.Load(a.store)
}

func (a *App) countConditions() (activeAlarms, silentDoors int) {
	for _, condition := range a.gateway.Alarms.Conditions() {
		if condition.Kind == "" {
			silentDoors++
		} else {
			activeAlarms++
		}
	}
	return activeAlarms, silentDoors
}
