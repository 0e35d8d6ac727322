package members

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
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
	start := directory.Empty().WithDoors(map[int]api.ReaderSettings{5: {Access: api.AccessGateway}})
	s.edits = directory.NewService(start, s, s.moment, func() {})
	s.addGroup("members")
	s.restart()
	return s
}

func (s *site) restart() {
	var err error
	s.Service, err = New(Config{
		URL: s.server.URL + "/list.csv?key=" + secretKey, Token: secretToken, Interval: time.Hour, Gateway: s, Stored: s.stored,
		Now:    func() time.Time { return s.clock },
		Report: func(problems ...api.Problem) { s.problems = strings.Join(status.Texts(problems), "\n") },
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

func (s *site) Commit(_ directory.Transaction, done func(error)) error {
	s.writes++
	done(nil)
	return nil
}

func (s *site) addGroup(name string) {
	s.t.Helper()
	_, err := s.Apply(s.t.Context(), directory.Caller{}, directory.Options{}, func(e *directory.Edit) error {
		_, err := e.AddGroup(api.GroupChange{Group: name, Access: api.Some([]api.Grant{{Readers: []int{5}}})})
		return err
	})
	if err != nil {
		s.t.Fatal(err)
	}
}

// answer has the server answer in some way, and polls it.
func (s *site) answer(handler http.HandlerFunc) {
	s.serving.Lock()
	s.handler = handler
	s.serving.Unlock()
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
	for card, want := range reasons {
		tag, _ := bpan.ParseUID(fmt.Sprintf("01%08X", card))
		if got := s.Directory().Judge(credential.FromTag(tag), 5, s.moment()).Reason; got != want {
			s.t.Errorf("tag %d: %s, want %s", card, got, want)
		}
	}
}
