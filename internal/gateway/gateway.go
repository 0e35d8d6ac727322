package gateway

import (
	"context"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/clock"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/storage/audit"
	"github.com/redbee-rfid/redbee/internal/storage/journal"
)

const (
	// stopTime is how long the readers get to confirm that their pins are idle. Docker waits 10 s.
	stopTime  = 4 * time.Second
	callQueue = 64
)

var errStopped = apierr.With(api.CodeOffline, "the gateway is stopping")

// SerialLine is a Line with a real bus.
type SerialLine struct {
	Setting string
	Name    func() string
	Baud    int
	Bus     *bpan.Bus
}

// Parts are what a gateway is joined to.
type Parts struct {
	Lines []SerialLine
	Clock *clock.Watch
	// ZoneMissing says that the clock is in UTC only because no one has set a zone.
	ZoneMissing bool
	Journal     *journal.Journal
	Audit       *audit.Log
	Board       *status.Board
	Scenes      *Scenes
	// SamePort reports whether two spellings lead to one port.
	SamePort func(a, b string) bool
	// Report replaces the problems of one part of the gateway.
	Report func(part status.Part, problems ...api.Problem)
}

// Gateway runs a Core in real time. Its methods may be called from any goroutine.
type Gateway struct {
	Parts
	Alarms *alarms.Log

	core                 *Core
	calls                chan func(door.Now)
	stopped              chan struct{}
	tally                tally
	enrolments           enrolments
	lineProblems         []api.Problem // by line
	lastTurn, lastUptime time.Duration

	disk       disk
	service    *directory.Service
	amendments chan *Amendment
	adding     sync.Mutex

	woken     chan struct{} // by an edit, or by work that has finished
	finishing sync.Mutex
	finished  []func(door.Now)
}

// New returns a gateway whose known readers are on the board already.
func New(config Config, parts Parts, dir *directory.Snapshot, past Past) (*Gateway, error) {
	g := &Gateway{
		Parts: parts, calls: make(chan func(door.Now), callQueue), stopped: make(chan struct{}),
		woken: make(chan struct{}, 1), amendments: make(chan *Amendment, maxAmendments+directory.MaxReaderID),
	}
	g.Alarms = alarms.New(parts.Journal.Queue, func(problems ...api.Problem) { g.Report(status.Alarms, problems...) })
	config.Heard = g.enrolments.takePacket
	var lines []Line
	for _, l := range parts.Lines {
		lines = append(lines, Line{Setting: l.Setting, Name: l.Name, Baud: l.Baud, Bus: l.Bus})
	}
	g.lineProblems = make([]api.Problem, len(lines))
	g.core, g.disk.Parts = NewCore(config, lines, outputs{g}), &g.Parts
	g.service = directory.NewService(dir, &g.disk, func() directory.Moment { return g.Now().Moment() }, g.wake)
	if err := g.core.Start(g.Now(), g.Directory(), past); err != nil {
		g.core.Close()
		return nil, err
	}
	return g, nil
}

// Now reads both clocks.
func (g *Gateway) Now() door.Now {
	reading := g.Clock.Read()
	return door.Now{Wall: reading.Wall, Mono: time.Since(g.core.config.Epoch), Floor: reading.Floor, Trusted: reading.Trusted, Booted: reading.Booted}
}

// post has the loop make a call. It waits only for room in the queue.
func (g *Gateway) post(call func(door.Now)) bool {
	select {
	case <-g.stopped:
		return false
	default:
	}
	select {
	case g.calls <- call:
		return true
	case <-g.stopped:
		return false
	}
}

// await has the loop make a call, and waits for its response.
func await[T any](ctx context.Context, g *Gateway, call func(door.Now, Respond)) (result T, err error) {
	type outcome struct {
		result any
		err    error
	}
	done := make(chan outcome, 1)
	g.post(func(now door.Now) { call(now, func(result any, err error) { done <- outcome{result, err} }) })
	select {
	case o := <-done:
		result, _ = o.result.(T) // a failure has none
		return result, o.err
	case <-g.stopped:
		return result, errStopped
	case <-ctx.Done():
		return result, errStopped
	}
}

// ask has the loop make a call that answers at once.
func ask[T any](ctx context.Context, g *Gateway, call func(door.Now) (T, error)) (T, error) {
	return await[T](ctx, g, func(now door.Now, respond Respond) { respond(call(now)) })
}

// Command starts a user's command, and doesn't wait for it. Commands start in the order of the calls.
func (g *Gateway) Command(did int, command door.Command, respond Respond) {
	counted := func(result any, err error) {
		g.tally.command(err)
		respond(result, err)
	}
	if !g.post(func(now door.Now) { g.core.Command(now, did, command, counted) }) {
		respond(nil, errStopped)
	}
}

// CommandAll starts a command at every door, in its order among the other commands.
func (g *Gateway) CommandAll(command door.Command, respond func([]api.DoorOutcome, error)) {
	started := g.post(func(now door.Now) {
		g.core.CommandAll(now, command, func(outcomes []api.DoorOutcome) { respond(outcomes, nil) })
	})
	if !started {
		respond([]api.DoorOutcome{}, errStopped)
	}
}

// Move confirms that a reader is on another line, and returns its state.
func (g *Gateway) Move(ctx context.Context, request api.ReaderMove) (*api.ReaderState, error) {
	return await[*api.ReaderState](ctx, g, func(now door.Now, respond Respond) { g.core.Move(now, request, respond) })
}

// Renumber gives a free id to a reader whose id belongs to another line.
func (g *Gateway) Renumber(ctx context.Context, request api.ReaderRenumbering) error {
	_, err := await[any](ctx, g, func(_ door.Now, respond Respond) { g.core.Renumber(request, respond) })
	return err
}

// Forget drops a reader.
func (g *Gateway) Forget(ctx context.Context, by string, did int, force bool) error {
	_, err := await[any](ctx, g, func(now door.Now, respond Respond) { g.core.Forget(now, by, did, force, respond) })
	return err
}

// Scan returns when a ping round is over.
func (g *Gateway) Scan(ctx context.Context) error {
	_, err := await[any](ctx, g, func(_ door.Now, respond Respond) { g.core.Scan(respond) })
	return err
}

// Diffs compares each list that the gateway keeps with the directory.
func (g *Gateway) Diffs(ctx context.Context) ([]api.ListDiff, error) {
	return ask(ctx, g, func(door.Now) ([]api.ListDiff, error) { return g.core.Diffs(), nil })
}

// StoredTags returns what is known of each reader's own list.
func (g *Gateway) StoredTags() (map[int]door.StoredTags, error) {
	return ask(context.Background(), g, func(door.Now) (map[int]door.StoredTags, error) {
		stored := map[int]door.StoredTags{}
		for _, r := range g.core.known() {
			stored[r.did] = r.StoredTags()
		}
		return stored, nil
	})
}
