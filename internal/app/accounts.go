package app

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// openAccounts loads the accounts, and adds their operations to the table.
func (a *App) openAccounts(options Options) error {
	a.accounts = accounts.New(accounts.Config{Password: a.config.HTTPPassword, Vouched: options.Ingress != nil})
	a.Table.Add(a.accounts.Operations()...)
	return a.accounts.Load(a.store, func(puts []storage.Put, entries []api.AuditEntry, done func(error)) {
		a.journal.Save(append(puts, a.gateway.Audit.Puts(entries)...), done)
	})
}
