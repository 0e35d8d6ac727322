package gateway

import (
	"context"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/clock"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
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
	// Report replaces the problems of one part of the gateway.
	Report func(part status.Part, problems ...api.Problem)
}

// Gateway runs a Core in real time. Its methods may be called from any goroutine.
type Gateway struct {
	Parts
	Alarms *alarms.Log

	core                 *Core
	calls                chan func(reader.Now)
	stopped              chan struct{}
	tally                tally
	enrolments           enrolments
	lineProblems         []api.Problem // by line
	lastTurn, lastUptime time.Duration

	disk       disk
	service    *directory.Service
	edited     chan struct{}
	amendments chan Amendment
}

// New returns a gateway whose known readers are on the board already.
func New(config Config, parts Parts, dir *directory.Snapshot, records []reader.Record) (*Gateway, error) {
	g := &Gateway{
		Parts: parts, calls: make(chan func(reader.Now), callQueue), stopped: make(chan struct{}),
		edited: make(chan struct{}, 1), amendments: make(chan Amendment, maxAmendments),
	}
	g.Alarms = alarms.New(parts.Journal.Queue, func(problems ...api.Problem) { g.Report(status.Alarms, problems...) })
	config.Epoch, config.Heard = time.Now(), g.enrolments.takePacket
	var lines []Line
	for _, l := range parts.Lines {
		lines = append(lines, Line{Setting: l.Setting, Name: l.Name, Baud: l.Baud, Bus: l.Bus})
	}
	g.lineProblems = make([]api.Problem, len(lines))
	var err error
	if g.core, err = NewCore(config, lines, outputs{g}, records); err != nil {
		return nil, err
	}
	g.disk.Parts = &g.Parts
	g.service = directory.NewService(dir.WithDoors(g.core.Doors()), &g.disk, func() directory.Moment { return g.Now().Moment() }, func() {
		select {
		case g.edited <- struct{}{}:
		default:
		}
	})
	g.core.SetDirectory(g.Now(), g.Directory())
	return g, nil
}

// Now reads both clocks.
func (g *Gateway) Now() reader.Now {
	reading := g.Clock.Read()
	return reader.Now{Wall: reading.Wall, Mono: time.Since(g.core.config.Epoch), Floor: reading.Floor, Trusted: reading.Trusted, Booted: reading.Booted}
}

// post has the loop make a call. It waits only for room in the queue.
func (g *Gateway) post(call func(reader.Now)) bool {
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
func (g *Gateway) await(ctx context.Context, call func(reader.Now, Respond)) (any, error) {
	type outcome struct {
		result any
		err    error
	}
	done := make(chan outcome, 1)
	g.post(func(now reader.Now) { call(now, func(result any, err error) { done <- outcome{result, err} }) })
	select {
	case o := <-done:
		return o.result, o.err
	case <-g.stopped:
		return nil, errStopped
	case <-ctx.Done():
		return nil, errStopped
	}
}

// onLoop implements OnLoop.
func (g *Gateway) onLoop(call func(reader.Now)) error {
	_, err := g.await(context.Background(), func(now reader.Now, respond Respond) {
		call(now)
		respond(nil, nil)
	})
	return err
}

// Command starts a user's command, and doesn't wait for it. Commands start in the order of the calls.
func (g *Gateway) Command(did bpan.ID, command reader.Command, respond Respond) {
	counted := func(result any, err error) {
		g.tally.command(err)
		respond(result, err)
	}
	if !g.post(func(now reader.Now) { g.core.Command(now, did, command, counted) }) {
		respond(nil, errStopped)
	}
}

// CommandAll starts a command at every door, in its order among the other commands.
func (g *Gateway) CommandAll(command reader.Command, respond func([]api.DoorOutcome, error)) {
	started := g.post(func(now reader.Now) {
		g.core.CommandAll(now, command, func(outcomes []api.DoorOutcome) { respond(outcomes, nil) })
	})
	if !started {
		respond([]api.DoorOutcome{}, errStopped)
	}
}

// Move confirms that a reader is on another line, and returns its state.
func (g *Gateway) Move(ctx context.Context, request api.ReaderMove) (*api.ReaderState, error) {
	result, err := g.await(ctx, func(now reader.Now, respond Respond) { g.core.Move(now, request, respond) })
	state, _ := result.(*api.ReaderState)
	return state, err
}

// Renumber gives a free id to a reader whose id belongs to another line.
func (g *Gateway) Renumber(ctx context.Context, request api.ReaderRenumbering) error {
	_, err := g.await(ctx, func(_ reader.Now, respond Respond) { g.core.Renumber(request, respond) })
	return err
}

// Forget drops a reader.
func (g *Gateway) Forget(ctx context.Context, by string, did int, force bool) error {
	_, err := g.await(ctx, func(now reader.Now, respond Respond) { g.core.Forget(now, by, did, force, respond) })
	return err
}

// Scan returns when a ping round is over.
func (g *Gateway) Scan(ctx context.Context) error {
	_, err := g.await(ctx, func(_ reader.Now, respond Respond) { g.core.Scan(respond) })
	return err
}

// Diffs compares each list that the gateway keeps with the directory.
func (g *Gateway) Diffs(ctx context.Context) ([]api.ListDiff, error) {
	result, err := g.await(ctx, func(_ reader.Now, respond Respond) { respond(g.core.Diffs(), nil) })
	diffs, _ := result.([]api.ListDiff)
	return diffs, err
}
