package accounts

import (
	"context"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// Login is a caller who has been let in.
type Login struct {
	ops.Caller
	account *account        // nil for a caller without one
	life    context.Context // nil if nothing can take the login back
	expires time.Time       // zero for never
}

// Bind returns a context that ends at the latest when the login does.
func (l *Login) Bind(parent context.Context) (ctx context.Context, release func()) {
	if l.life == nil {
		return parent, func() {}
	}
	var cancel context.CancelFunc
	if l.expires.IsZero() {
		ctx, cancel = context.WithCancel(parent)
	} else {
		ctx, cancel = context.WithDeadline(parent, l.expires)
	}
	stop := context.AfterFunc(l.life, cancel)
	return ctx, func() { stop(); cancel() }
}

// Ended reports whether the login has been taken back since it was let in.
func (l *Login) Ended() bool { return l.life != nil && l.life.Err() != nil }

func sharedLogin() *Login { return &Login{Caller: ops.Caller{Name: api.ByPassword, Roles: ops.Admin}} }

// ByToken returns the login of a script, or nil. A token is too long to be guessed.
func (s *Service) ByToken(token string) *Login {
	if !strings.HasPrefix(token, tokenPrefix) {
		return nil
	}
	given := digest(token)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, a := range s.accounts {
		if same(a.Token, given) {
			return s.use(a)
		}
	}
	return nil
}

// ByKnownPassword returns the login for the shared password, or for an account's password that has
// been seen since the start. It is quick. If it returns nil, ask ByPassword.
func (s *Service) ByKnownPassword(name, password string) *Login {
	if s.isShared(password) {
		return sharedLogin()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if a := s.accounts[fold(name)]; a != nil && same(a.known, digest(a.Password+password)) {
		return s.use(a)
	}
	return nil
}

// ByPassword returns the login of a person, or nil. It is slow, and fails if too many are waiting.
func (s *Service) ByPassword(ctx context.Context, name, password string) (*Login, error) {
	if name == "" || !s.Named() {
		return nil, nil
	}
	hash := s.lookUp(name).Password
	if right, err := s.hasher.matches(ctx, hash, password); !right {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	a := s.accounts[fold(name)]
	if a == nil || a.Password != hash { // it changed meanwhile
		return nil, nil
	}
	a.known = digest(hash + password)
	return s.use(a), nil
}

func (s *Service) isShared(password string) bool {
	return s.config.Password != "" && same(digest(password), digest(s.config.Password))
}

// lookUp returns a copy of an account's record, or an empty one.
func (s *Service) lookUp(name string) record {
	s.mu.Lock()
	defer s.mu.Unlock()
	if a := s.accounts[fold(name)]; a != nil {
		return a.record
	}
	return record{}
}

// use lets an account in, and notes when. The caller holds the lock.
func (s *Service) use(a *account) *Login {
	a.LastUsed = time.Now()
	if a.LastUsed.Sub(a.useSaved).Abs() >= useInterval {
		a.useSaved = a.LastUsed
		s.save([]storage.Put{a.put()})
	}
	return &Login{Caller: a.caller(), account: a, life: a.life}
}
