// Package notify posts alarms, new problems and their ends to a URL. It only watches the gateway's
// state, so no server can hold up a door.
package notify

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/ops"
)

const (
	lookInterval = 250 * time.Millisecond
	// postGap is the rate that ntfy allows for good.
	postGap      = 5 * time.Second
	firstRetry   = 2 * time.Second
	longestRetry = time.Minute
	// maxRejections keeps one message that the server won't have from holding up the rest.
	maxRejections = 5
	// maxNotFound allows for a proxy whose server is restarting. Discord bans those who keep calling a deleted webhook.
	maxNotFound = 3
)

// Config is what a Notifier is made of.
type Config struct {
	URL     string // a secret; empty for no notifications
	JSON    bool
	PageURL string
	Alarms  *alarms.Log
	Board   *status.Board
	// Report replaces the notifier's own problems.
	Report func(problems ...api.Problem)
}

// Notifier sends the notifications.
type Notifier struct {
	config  Config
	client  *http.Client
	testing sync.Mutex
	// gone says that the address is not found. Until a post gets through, only each new alarm is tried, once.
	gone atomic.Bool
	// revived says that a post has got through since, so the alarms that were given up are to be told.
	revived atomic.Bool
	// tested ends the wait for the next try.
	tested chan struct{}
}

// New returns a notifier. Call Run.
func New(config Config) *Notifier {
	return &Notifier{config: config, client: newClient(), tested: make(chan struct{}, 1)}
}

// Run watches and posts until ctx ends.
func (n *Notifier) Run(ctx context.Context) {
	if n.config.URL == "" {
		return
	}
	var sender sync.WaitGroup
	defer sender.Wait()
	idle := make(chan struct{}, 1)
	idle <- struct{}{}
	ticker := time.NewTicker(lookInterval)
	defer ticker.Stop()
	waiting := newOutbox()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		now := time.Now()
		if len(idle) > 0 && n.revived.Swap(false) {
			clear(waiting.alarms)
		}
		waiting.alarms.look(now, n.config.Alarms.List())
		waiting.problems.look(now, problemsOf(n.config.Board, n.config.Alarms.Conditions()))
		if len(idle) == 0 {
			continue
		}
		if m := waiting.take(now, n.gone.Load()); len(m.lines) > 0 {
			<-idle
			sender.Go(func() {
				n.deliver(ctx, m)
				sleep(ctx, postGap, nil)
				idle <- struct{}{}
			})
		}
	}
}

// deliver posts a message until the server takes it, or it is given up.
func (n *Notifier) deliver(ctx context.Context, m message) {
	rejections, notFound := 0, 0
	select {
	case <-n.tested: // a test from before this message says nothing of it
	default:
	}
	for pause := firstRetry; ; pause = min(2*pause, longestRetry) {
		failed := n.post(ctx, m)
		if failed == nil {
			for _, alarm := range m.alarms {
				n.config.Alarms.SetNotified(alarm)
			}
			n.gotThrough()
			return
		}
		if ctx.Err() != nil {
			return
		}
		n.config.Report(api.Problem{Code: api.ProblemNotify, Text: "Notifications are not getting through: " + failed.reason + "."})
		if failed.rejected {
			rejections++
		}
		if failed.gone {
			notFound++
		}
		if notFound == maxNotFound || (failed.gone && n.gone.Load()) {
			n.gone.Store(true)
			return
		}
		if rejections == maxRejections || !sleep(ctx, max(pause, failed.retryAfter), n.tested) {
			return
		}
	}
}

func (n *Notifier) gotThrough() {
	if n.gone.Swap(false) {
		n.revived.Store(true)
	}
	n.config.Report()
}

// sleep returns false if ctx has ended.
func sleep(ctx context.Context, pause time.Duration, wake <-chan struct{}) bool {
	select {
	case <-wake:
		return true
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}

// Operation returns the row that sends a test.
func (n *Notifier) Operation() ops.Operation {
	return ops.Operation{
		Name: "notify/test", Summary: "Send a test notification, and wait until the server has taken it.",
		Needs: ops.Admin, MQTT: ops.ControlAll, Waits: true, Entry: ops.Fixed("Sent a test notification."),
		Handler: ops.Handle(func(c *ops.Call, _ ops.None) (ops.None, error) { return ops.None{}, n.test(c.Context) }),
	}
}

func (n *Notifier) test(ctx context.Context) error {
	if n.config.URL == "" {
		return apierr.Invalid("notifications are off: set REDBEE_NOTIFY_URL where the gateway is started")
	}
	if !n.testing.TryLock() {
		return apierr.With(api.CodeBusy, "another test is on its way")
	}
	defer n.testing.Unlock()
	line := "This is a test from Redbee, sent on " + alarms.Moment(time.Now()) + ". Alarms and problems will arrive like this."
	if failed := n.post(ctx, message{lines: []string{line}}); failed != nil {
		return apierr.With(api.CodeOffline, "the test did not get through: %s", failed.reason)
	}
	n.gotThrough()
	select {
	case n.tested <- struct{}{}:
	default:
	}
	return nil
}
