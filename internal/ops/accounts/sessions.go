package accounts

import (
	"context"
	"crypto/rand"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/internal/storage"
)

// SessionLife is how long a browser stays logged in.
const SessionLife = 30 * 24 * time.Hour

// maxSessions holds for each account and for the shared password, so that none can push out another's.
const maxSessions = 100

// sessionRecord is one login of one browser, as it is stored under a digest of its token.
type sessionRecord struct {
	Account  string    `json:"account,omitempty"` // its key; empty for the shared password
	Expires  time.Time `json:"expires"`
	LastUsed time.Time `json:"last_used"`
}

type session struct {
	sessionRecord
	useSaved time.Time
	life     context.Context
	end      context.CancelFunc
}

func newSession(stored sessionRecord) *session {
	life, end := context.WithCancel(context.Background())
	return &session{sessionRecord: stored, useSaved: stored.LastUsed, life: life, end: end}
}

// sharedKey is the key of a session that the shared password began. With another password it is
// not found, and without the token it tells nothing of the password.
func (s *Service) sharedKey(token string) string {
	return digest(digest(token) + digest(s.config.Password))
}

// StartSession returns the token of a new session, or "" if the login has ended meanwhile. If there
// are too many, the one longest unused ends. from is the browser's address, for the audit.
func (s *Service) StartSession(login *Login, from string) (token string) {
	token = rand.Text()
	now := time.Now()
	key, stored := s.sharedKey(token), sessionRecord{Expires: now.Add(SessionLife), LastUsed: now}
	s.mu.Lock()
	if login.Ended() {
		s.mu.Unlock()
		return ""
	}
	if login.account != nil {
		key, stored.Account = digest(token), login.account.key()
	}
	puts := s.makeRoom(stored.Account, now)
	s.sessions[key] = newSession(stored)
	wait := s.save(append(puts, put(storage.Logins, key, stored)), entry(login.Name, "login", "Logged in from "+from+"."))
	s.mu.Unlock()
	_ = wait() // a bad disk keeps no one from the page that says so
	return token
}

// makeRoom ends the sessions that have expired, and one of the account's if it has the most.
func (s *Service) makeRoom(account string, now time.Time) []storage.Put {
	puts := s.endSessions(func(_ string, old *session) bool { return now.After(old.Expires) })
	var own []*session
	for _, other := range s.sessions {
		if other.Account == account {
			own = append(own, other)
		}
	}
	if len(own) < maxSessions {
		return puts
	}
	idlest := slices.MinFunc(own, func(a, b *session) int { return a.LastUsed.Compare(b.LastUsed) })
	return append(puts, s.endSessions(func(_ string, other *session) bool { return other == idlest })...)
}

// BySession returns the login of a browser, or nil.
func (s *Service) BySession(token string) *Login {
	s.mu.Lock()
	defer s.mu.Unlock()
	key, now := digest(token), time.Now()
	found := s.sessions[key]
	if found == nil || found.Account == "" {
		key = s.sharedKey(token)
		found = s.sessions[key]
	}
	if found == nil || now.After(found.Expires) {
		return nil
	}
	login := sharedLogin()
	if found.Account != "" {
		a := s.accounts[found.Account]
		if a == nil {
			return nil
		}
		login = s.use(a)
	}
	found.LastUsed = now
	if now.Sub(found.useSaved).Abs() >= useInterval {
		found.useSaved = now
		s.save([]storage.Put{put(storage.Logins, key, found.sessionRecord)})
	}
	login.Session, login.expires, login.life = key, found.Expires, found.life
	return login
}

// EndSession logs a browser out, and ends its requests. The login may be nil.
func (s *Service) EndSession(login *Login) {
	if login == nil {
		return
	}
	s.mu.Lock()
	wait := s.save(s.endSessions(func(key string, _ *session) bool { return key == login.Session }))
	s.mu.Unlock()
	_ = wait() // the gateway's problems tell of a bad disk
}

// endSessions ends some, and returns the records that remove them. The caller holds the lock.
func (s *Service) endSessions(ends func(key string, s *session) bool) (puts []storage.Put) {
	for key, session := range s.sessions {
		if ends(key, session) {
			session.end()
			delete(s.sessions, key)
			puts = append(puts, storage.Put{Table: storage.Logins, Key: key})
		}
	}
	return puts
}
