package members

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

const (
	secretKey   = "key-0123456789"
	secretToken = "token-9876543210"
)

// site is a service with a real directory, the door 5 and the group "members", and the server of its list.
type site struct {
	*Service
	t        *testing.T
	edits    *directory.Service
	server   *httptest.Server
	clock    time.Time
	stored   []byte
	tables   map[string]map[string][]byte
	writes   int
	problems string

	serving sync.Mutex
	handler http.HandlerFunc
}

func newSite(t *testing.T) *site {
	s := &site{t: t, clock: time.Date(2027, 3, 1, 12, 0, 0, 0, time.UTC)}
	s.server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.serving.Lock()
		handler := s.handler
		s.serving.Unlock()
		handler(w, r)
	}))
	t.Cleanup(s.server.Close)
	s.tables = map[string]map[string][]byte{"settings": {"5": []byte(`{"access":"gateway"}`)}}
	s.restart()
	s.addGroup("members")
	return s
}

// restart leaves only what has been stored.
func (s *site) restart() {
	loaded, err := directory.Load(func(table string, record func(string, []byte) error) error {
		for _, key := range slices.Sorted(maps.Keys(s.tables[table])) {
			if err := record(key, s.tables[table][key]); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		s.t.Fatal(err)
	}
	s.edits = directory.NewService(loaded, s, s.moment, func() {})
	s.Service, err = New(Config{
		URL: s.server.URL + "/list.csv?key=" + secretKey, Token: secretToken, Interval: time.Hour, Gateway: s, Stored: s.stored,
		Now:    func() time.Time { return s.clock },
		Report: func(problems ...api.Problem) { s.problems = strings.Join(status.Texts(problems), "\n") },
		Audit:  func(string, string, int, string) {},
		Save:   func(value []byte, done func(error)) { s.stored = value; s.writes++; done(nil) },
	})
	if err != nil {
		s.t.Fatal(err)
	}
	s.resume()
}

func (s *site) moment() directory.Moment       { return directory.Moment{Time: s.clock} }
func (s *site) Directory() *directory.Snapshot { return s.edits.Current() }

func (s *site) Apply(ctx context.Context, by directory.Caller, o directory.Options, change func(*directory.Edit) error) (directory.Outcome, error) {
	return s.edits.Apply(ctx, by, o, change)
}

func (s *site) Commit(t directory.Transaction, done func(error)) {
	for _, r := range t.Records {
		if s.tables[r.Table] == nil {
			s.tables[r.Table] = map[string][]byte{}
		}
		if s.tables[r.Table][r.Key] = r.Value; r.Value == nil {
			delete(s.tables[r.Table], r.Key)
		}
	}
	s.writes++
	done(nil)
}

func only[T any](_ T, err error) error { return err }

// keep makes a keeper's edit.
func (s *site) keep(change func(*directory.Edit) error) {
	s.t.Helper()
	if _, err := s.Apply(s.t.Context(), directory.Caller{}, directory.Options{}, change); err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) addGroup(name string) {
	s.keep(func(e *directory.Edit) error {
		return only(e.AddGroup(api.GroupChange{Group: name, Access: api.Some([]api.Grant{{Readers: []int{5}}})}))
	})
}

func (s *site) addInduction() {
	s.keep(func(e *directory.Edit) error {
		return only(e.AddGroup(api.GroupChange{Group: "saw", ByHand: api.Some(true), Access: api.Some([]api.Grant{{Readers: []int{saw}}})}))
	})
}

var machine = api.ReaderSettings{Access: api.AccessGateway, Pins: map[string]api.PinSettings{"1": {Role: api.RoleMachine}}}

func (s *site) setDoor(did int, settings api.ReaderSettings) {
	s.keep(func(e *directory.Edit) error { e.SetDoor(did, testutil.Settings(settings)); return nil })
}

func card(number int) api.TagNumber { return api.TagNumber{Card: fmt.Sprint(number)} }

func (s *site) addFob(key string, number int) {
	s.t.Helper()
	s.keep(func(e *directory.Edit) error {
		return only(e.AddTag(api.TagChange{TagNumber: card(number), PersonChange: api.PersonChange{Person: key}}))
	})
}

func (s *site) setPerson(change api.PersonChange) {
	s.t.Helper()
	s.keep(func(e *directory.Edit) error { return only(e.SetPerson(change)) })
}

func (s *site) person(key string) api.Person {
	s.t.Helper()
	for p := range s.Directory().Everyone() {
		if p.Person == key {
			return p
		}
	}
	s.t.Fatalf("there is no %s", key)
	return api.Person{}
}

func fobOf(number int) credential.Credential {
	return credential.FromUID([5]byte{0: 1, 3: byte(number >> 8), 4: byte(number)})
}

func (s *site) reason(number, did int) string {
	return s.Directory().Judge(fobOf(number), did, s.moment()).Reason
}

// change is members/set.
func (s *site) change(change api.MembersChange) (api.MembersResult, error) {
	return s.set(&ops.Call{Context: s.t.Context()}, change)
}

func (s *site) mustSet(change api.MembersChange) {
	s.t.Helper()
	if _, err := s.change(change); err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) force() (api.MembersResult, error) {
	return s.fetch(&ops.Call{Context: s.t.Context()}, api.MembersFetch{Force: true})
}

func (s *site) serve(handler http.HandlerFunc) {
	s.serving.Lock()
	defer s.serving.Unlock()
	s.handler = handler
}

// answer has the server answer in some way, and polls it.
func (s *site) answer(handler http.HandlerFunc) {
	s.serve(handler)
	_ = s.poll(s.t.Context())
}

func text(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, body) }
}

// raw sends bytes as they are, and hangs up.
func raw(answer func() string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		conn, _, _ := http.NewResponseController(w).Hijack()
		fmt.Fprint(conn, answer())
		conn.Close()
	}
}

// roll is a list of the members 1 to n, whose tags have their numbers, and of more rows.
func roll(n int, more ...string) string {
	rows := []string{"person,card,groups,blocked,keeper_ban"}
	for i := 1; i <= n; i++ {
		rows = append(rows, fmt.Sprintf("m%d,%d,members,no,no", i, i))
	}
	return strings.Join(append(rows, more...), "\n") + "\n"
}

func (s *site) expect(state string, reasons map[byte]string) {
	s.t.Helper()
	if got := s.status(); got.State != state || (s.problems == "") != (state == api.MembersCurrent) {
		s.t.Errorf("state %s with the problems %q and the message %q, want %s", got.State, s.problems, got.Message, state)
	}
	s.expectReasons(reasons)
}

func (s *site) expectReasons(want reasons) {
	s.t.Helper()
	for fob, reason := range want {
		if got := s.reason(int(fob), 5); got != reason {
			s.t.Errorf("tag %d: %s, want %s", fob, got, reason)
		}
	}
}
