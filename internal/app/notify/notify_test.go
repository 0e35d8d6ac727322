package notify

import (
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

// webhook is a server in virtual time, with the notifier that posts to it.
type webhook struct {
	*Notifier
	log *alarms.Log

	mu       sync.Mutex
	code     int
	posts    int
	taken    string
	problems []api.Problem
}

func startWebhook(t *testing.T, code int) *webhook {
	w := &webhook{log: newLog(), code: code}
	w.log.SetLine(0, true)
	w.Notifier = New(Config{URL: "http://hooks.example/1", Alarms: w.log, Board: status.New(api.BridgeState{}), Report: func(problems ...api.Problem) {
		w.with(func() { w.problems = problems })
	}})
	w.client.Transport = w
	go w.Run(t.Context())
	return w
}

func (w *webhook) with(do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	do()
}

func (w *webhook) RoundTrip(request *http.Request) (*http.Response, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.posts++
	if body, _ := io.ReadAll(request.Body); w.code == http.StatusOK {
		w.taken += string(body)
	}
	return &http.Response{StatusCode: w.code, Body: http.NoBody}, nil
}

func (w *webhook) expect(t *testing.T, posts, problems int, taken ...string) {
	t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.posts != posts || len(w.problems) != problems {
		t.Errorf("%d posts and the problems %v, want %d and %d", w.posts, w.problems, posts, problems)
	}
	for _, part := range taken {
		if strings.Count(w.taken, part) != 1 {
			t.Errorf("%q should have %q once", w.taken, part)
		}
	}
}

func TestAWebhookThatIsGoneIsLeftAloneUntilATestGetsThrough(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := startWebhook(t, http.StatusNotFound)
		raise(w.log, 5, api.AlarmForced, 0)
		silence(w.log, 6, true)
		time.Sleep(time.Hour)
		w.expect(t, maxNotFound, 1)
		raise(w.log, 7, api.AlarmForced, 3600)
		time.Sleep(time.Hour)
		w.expect(t, maxNotFound+1, 1)

		w.with(func() { w.code = http.StatusOK })
		if err := w.test(t.Context()); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Minute)
		w.expect(t, maxNotFound+3, 0, "Door 5 was forced open", "Door 7 was forced open")
	})
}

func TestAGoodTestEndsTheProblem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := startWebhook(t, http.StatusBadRequest)
		raise(w.log, 5, api.AlarmForced, 0)
		time.Sleep(time.Hour)
		w.expect(t, maxRejections, 1)
		w.with(func() { w.code = http.StatusOK })
		if err := w.test(t.Context()); err != nil {
			t.Fatal(err)
		}
		w.expect(t, maxRejections+1, 0)
	})
}
