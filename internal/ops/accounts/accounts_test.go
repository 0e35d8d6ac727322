package accounts

import (
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func withScript() (*Service, string) {
	s, token := New(Config{Password: "shared"}), newToken()
	s.accounts["script"] = newAccount(record{Name: "script", Token: digest(token)})
	return s, token
}

func TestSessionsAreBoundedForEachAccountAndExpire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, token := withScript()
		another := s.StartSession(s.ByToken(token), "")
		used, unused := s.StartSession(sharedLogin(), ""), s.StartSession(sharedLogin(), "")
		for range maxSessions - 1 {
			time.Sleep(time.Second)
			s.BySession(used)
			s.StartSession(sharedLogin(), "")
		}
		if s.BySession(used) == nil || s.BySession(another) == nil || s.BySession(unused) != nil || len(s.sessions) != maxSessions+1 {
			t.Fatalf("the wrong session ended; %d are left", len(s.sessions))
		}
		request, release := s.BySession(used).Bind(t.Context())
		defer release()
		time.Sleep(SessionLife + time.Second)
		if s.BySession(used) != nil || request.Err() == nil {
			t.Fatal("a session or its request outlived its time")
		}
	})
}

func TestALoginThatWasTakenBackStartsNoSession(t *testing.T) {
	s, token := withScript()
	login := s.ByToken(token)
	s.logOut(s.accounts["script"], "")
	if s.StartSession(login, "") != "" {
		t.Error("it started one")
	}
}

func TestAScriptsUseIsStoredOnceAnHour(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, token := withScript()
		writes := 0
		s.queue = func([]storage.Put, []api.AuditEntry, func(error)) { writes++ }
		for range 3 * 240 {
			s.ByToken(token)
			time.Sleep(15 * time.Second)
		}
		if writes != 3 || time.Since(s.lookUp("script").LastUsed) != 15*time.Second {
			t.Errorf("%d writes in 3 hours; last used %v", writes, s.lookUp("script").LastUsed)
		}
	})
}

func TestAFloodGetsOneHashAtATimeAndAQuickRefusal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h, start := newHasher(), time.Now()
		var refused atomic.Int32
		var flood sync.WaitGroup
		for range 200 {
			flood.Go(func() {
				if err := h.run(t.Context(), func() { time.Sleep(time.Second) }); errors.Is(err, errHashesBusy) && time.Since(start) == 0 {
					refused.Add(1)
				}
			})
		}
		flood.Wait()
		if refused.Load() != 200-maxHashes || time.Since(start) != maxHashes*time.Second {
			t.Errorf("%d were refused at once, and the rest took %v", refused.Load(), time.Since(start))
		}
	})
}

func TestAPasswordCountsWholeAndHoweverItIsComposed(t *testing.T) {
	h, long := newHasher(), strings.Repeat("x", 100)
	hash, err := h.hash(t.Context(), long+"é")
	if err != nil {
		t.Fatal(err)
	}
	for password, want := range map[string]bool{long + "e\u0301": true, long + "e": false} {
		if right, err := h.matches(t.Context(), hash, password); right != want || err != nil {
			t.Errorf("%q: got %t, %v", password[100:], right, err)
		}
	}
}
