package web

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"sync"
	"time"
)

const (
	maxSessions = 100
	sessionLife = 30 * 24 * time.Hour
)

// session is one login of one browser.
type session struct {
	digest [sha256.Size]byte // of its token, so that the time of a search tells nothing
	life   context.Context
	cancel context.CancelFunc
}

// end may be called on nil.
func (s *session) end() {
	if s != nil {
		s.cancel()
	}
}

// bind returns a context that ends with the session at the latest.
func (s *session) bind(parent context.Context) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancel(parent)
	stop := context.AfterFunc(s.life, cancel)
	return ctx, func() { stop(); cancel() }
}

type sessions struct {
	mu  sync.Mutex
	all []*session // the least recently used first
}

// start returns the token of a new session. If there are too many, the one longest unused ends.
func (s *sessions) start() string {
	token := rand.Text()
	life, cancel := context.WithTimeout(context.Background(), sessionLife)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.all = slices.DeleteFunc(s.all, func(old *session) bool { return old.life.Err() != nil })
	if len(s.all) == maxSessions {
		s.all[0].end()
		s.all = s.all[1:]
	}
	s.all = append(s.all, &session{sha256.Sum256([]byte(token)), life, cancel})
	return token
}

// find returns the live session with this token, or nil.
func (s *sessions) find(token string) *session {
	digest := sha256.Sum256([]byte(token))
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, session := range s.all {
		if session.digest == digest && session.life.Err() == nil {
			s.all = append(slices.Delete(s.all, i, i+1), session)
			return session
		}
	}
	return nil
}

func (s *sessions) endAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, session := range s.all {
		session.end()
	}
}
