package app

import (
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/ops/members"
	"github.com/redbee-rfid/redbee/internal/storage"
)

const keyMembers = "members"

// openMembers prepares the fetching of the member list, and adds its operations to the table.
func (a *App) openMembers() error {
	stored, err := a.store.Get(storage.Meta, keyMembers)
	if err != nil {
		return err
	}
	a.members, err = members.New(members.Config{
		URL: a.config.MembersURL, Token: a.config.MembersToken, Interval: a.config.MembersInterval, Gateway: a.gateway, Stored: stored,
		Now:    func() time.Time { return a.gateway.Now().Moment().Time },
		Report: func(problems ...api.Problem) { a.report(status.Members, problems...) },
		Audit:  a.Table.Record,
		Save: func(value []byte, done func(error)) {
			a.journal.Save([]storage.Put{{Table: storage.Meta, Key: keyMembers, Value: value}}, done)
		},
	})
	if err == nil {
		a.Table.Add(a.members.Operations()...)
		a.Table.MemberList = a.members
	}
	return err
}
