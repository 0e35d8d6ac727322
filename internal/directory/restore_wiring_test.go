package directory

import (
	"encoding/json"
	"math/rand/v2"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/directory/settings"
)

const wiredReaders = 4

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// wiredSite has readers that were set up at random, and one person who may have any of them.
func wiredSite(t *testing.T, r *rand.Rand) *Snapshot {
	some := func() string { return oneOf(r, "[]", "[1,2]", "[3,4]", "[1,2,3,4]") }
	e := newBook(t, `groups/add {"group":"g","access":[{"readers":[9]},{"readers":`+oneOf(r, "[1,3]", "[2,4]")+`}]}`,
		`tags/add {"card":"0040856634","person":"p","readers":`+some()+`,"groups":`+oneOf(r, `[]`, `["g"]`)+`}`).Edit()
	if port := oneOf(r, "", "a", "b"); port != "" {
		added := settings.Default()
		added.Access, added.Address = api.AccessGateway, device.Address{Kind: "esphome", Port: port}
		e.SetDoor(1+r.IntN(wiredReaders), added)
	}
	for range r.IntN(12) {
		change := api.ReaderChange{DID: 1 + r.IntN(wiredReaders), Force: true}
		text := oneOf(r, `{"name":"Named"}`, `{"access":"external"}`, `{"pins":null}`, `{"pins":{"1":{"active":"low"}}}`, `{"opens":1}`, `{"opens":2}`,
			`{"access":"gateway","pins":{"1":{"role":"strike"}}}`, `{"access":"gateway","pins":{"1":{"role":"machine"}}}`)
		if err := json.Unmarshal([]byte(text), &change); err != nil {
			t.Fatal(err)
		}
		_, _ = e.Configure(change, device.Can{Outputs: device.PinSet(0).With(1, true), Machine: true}) // what a keeper can't do is left out
	}
	site, _ := e.Commit()
	return site
}

func TestARestoreMovesNoWire(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for round := range 2000 {
		present, backup, takeBackups := wiredSite(t, r), wiredSite(t, r), r.IntN(4) == 0
		e := backup.Edit()
		told := map[int]bool{}
		for _, reader := range e.KeepWiring(present, takeBackups) {
			told[reader.DID] = reader.BackupWiring
		}
		next, _ := e.Commit()
		ports := map[string]bool{}
		for did := 1; did <= wiredReaders; did++ {
			was, _ := present.Settings(did)
			old, _ := backup.Settings(did)
			now, kept := next.Settings(did)
			target, _ := next.Settings(now.Opens)
			_, invalid := now.Store(did).Load()
			allowed := func(s *Snapshot) bool {
				t, p := s.find(fob)
				return s.reach(t, p).has(did)
			}
			rules := map[string]bool{
				"a start can load it":               invalid == nil,
				"present wiring stays":              takeBackups || !was.HasWiring() || now.WiredAs(&was),
				"other pins are the backup's":       !kept || (was.HasWiring() && !takeBackups) || now.Pins == old.Pins,
				"the review says where they are":    !kept || now.Pins == was.Pins || told[did],
				"a backup's machine waits":          !now.IsMachine() || now.Pins == was.Pins || now.Unaccepted,
				"a new machine gains no one":        !now.IsMachine() || old.IsMachine() || !allowed(next) || allowed(present),
				"and loses no one who had it twice": !allowed(backup) || !allowed(present) || allowed(next),
				"a new door keeps who decides":      takeBackups || !was.HasTagPin() || old.HasTagPin() || now.Access == was.Access || now.Access == api.AccessGateway,
				"it opens no machine":               now.Opens == 0 || (target.Access == api.AccessGateway && !target.IsMachine() && target.Opens == 0),
				"no device has two ids":             !now.Added() || !ports[now.Address.Port],
				"someone decides for it":            !now.LacksDecider(),
			}
			ports[now.Address.Port] = true
			for rule, holds := range rules {
				if !holds {
					t.Fatalf("round %d, reader %d, --wiring %v: not so: %s\npresent %+v\nbackup %+v\nnow %+v", round, did, takeBackups, rule, was, old, now)
				}
			}
		}
	}
}
