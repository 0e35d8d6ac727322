// Package app wires the gateway's parts together, for the gateway, the demo and the tests alike.
package app

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/google/uuid"
	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/app/notify"
	"github.com/redbee-rfid/redbee/internal/app/output"
	"github.com/redbee-rfid/redbee/internal/clock"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/mqtt/broker"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
	"github.com/redbee-rfid/redbee/internal/ops/gc"
	"github.com/redbee-rfid/redbee/internal/ops/members"
	"github.com/redbee-rfid/redbee/internal/storage"
	"github.com/redbee-rfid/redbee/internal/storage/audit"
	"github.com/redbee-rfid/redbee/internal/storage/journal"
	"github.com/redbee-rfid/redbee/internal/version"
	"github.com/redbee-rfid/redbee/internal/web"
)

// drainTime is how long the last events get to reach the broker before a stop.
const drainTime = time.Second

// Options are what an App is made of.
type Options struct {
	Config config.Config
	Log    zerolog.Logger
	// Port, if set, stands in for the first serial port.
	Port Port
	// Drivers stand in for those of their kinds.
	Drivers map[string]device.Driver
	// LogQueue is the queue behind Log. An App that has one is the whole program: it answers to
	// systemd, and ends the process if its loop is stuck.
	LogQueue *output.Queue
	// ZoneMissing has the gateway warn of schedules that run in UTC.
	ZoneMissing bool
	// BrokerSource, if set, names the broker instead of the settings.
	BrokerSource BrokerSource
	// Ingress, if set, lets in the users whom Home Assistant names. All others need a login then.
	Ingress *web.Ingress
	// Operations are added to the table.
	Operations []ops.Operation
}

// App is a whole gateway.
type App struct {
	Board *status.Board
	Table *ops.Table

	config     config.Config
	log        zerolog.Logger
	logQueue   *output.Queue
	store      *storage.Store
	journal    *journal.Journal
	addedPorts addedPorts
	unsaved    *unsavedMark
	gateway    *gateway.Gateway
	accounts   *accounts.Service
	members    *members.Service
	notifier   *notify.Notifier
	broker     *broker.Broker // nil unless it is the built-in one
	web        *web.Server    // nil if that is off
	client     *mqtt.ClientOptions
	brokerUp   atomic.Bool
	closers    []io.Closer

	brokerSource BrokerSource

	droppedCapture []func() uint64 // one for each capture
}

// New opens the store and the listeners. If it succeeds, call Run.
func New(options Options) (_ *App, err error) {
	c := options.Config
	a := &App{config: c, brokerSource: options.BrokerSource, log: options.Log, logQueue: options.LogQueue}
	defer func() {
		if err != nil {
			a.close()
		}
	}()
	a.Board = status.New(api.BridgeState{Version: version.String()})
	if a.store, err = storage.Open(c.DataDir); err != nil {
		return nil, err
	}
	a.closers = append(a.closers, a.store)
	if err := a.openGateway(options); err != nil {
		return nil, err
	}
	a.Table = ops.New(a.gateway, a.store, c.Shown(), options.Operations...)
	if err := a.openAlarms(); err != nil {
		return nil, err
	}
	if err := a.openAccounts(options); err != nil {
		return nil, err
	}
	if err := a.openMembers(); err != nil {
		return nil, err
	}
	if err := a.openBroker(); err != nil {
		return nil, err
	}
	return a, a.openWeb(options.Ingress)
}

func (a *App) openGateway(options Options) error {
	c := a.config
	stored, err := load(a.store)
	if err != nil {
		return err
	}
	lines, err := a.openLines(options.Port)
	if err != nil {
		return err
	}
	if a.unsaved = findUnsavedMark(c.DataDir); a.unsaved.set {
		a.report(status.DiskLost, changesLost)
	}
	stored.past.Behind = a.unsaved.set || a.store.Trouble() != nil // a disk that is read-only could not be marked
	epoch, scenes := time.Now(), &gateway.Scenes{}
	watch := clock.NewWatch(stored.clockFloor, c.ClockTrusted)
	a.journal = journal.Open(stored.disk, journal.Config{
		LateAfter: c.LateAfter,
		Report: func(trouble error) {
			a.unsaved.follow(trouble != nil)
			if a.reportDisk(trouble); trouble != nil {
				scenes.Failed()
			}
		},
		Flood: gc.Switch(),
		Extra: func() []storage.Put { return append(scenes.Puts(), floorRecord(watch.Read().Floor)) },
	})
	if len(stored.owed) > 0 {
		a.journal.Save(stored.owed, func(error) {})
	}
	drivers := a.drivers(epoch)
	maps.Copy(drivers, options.Drivers)
	a.gateway, err = gateway.New(
		gateway.Config{
			Door: door.Config{HoldTime: c.HoldTime, NewID: newEventID}, Drivers: drivers,
			CheckInterval: c.CheckInterval, PingInterval: c.PingInterval, Epoch: epoch, Log: a.log,
		},
		gateway.Parts{
			Lines: lines, Clock: watch, ZoneMissing: options.ZoneMissing, Journal: a.journal, Audit: audit.Open(a.store, a.journal.Queue), Board: a.Board, Report: a.report,
			Scenes: scenes, SamePort: samePort,
		},
		stored.directory, stored.past)
	if err == nil && stored.restored {
		a.gateway.Audit.Record(api.AuditEntry{
			Time: api.Time{Time: a.gateway.Now().Moment().Time}, By: api.ByLocal, Operation: "restore",
			Summary: "Started on a restored backup. The entries before this one are the backup's.",
		})
	}
	return err
}

func newEventID() string { return uuid.Must(uuid.NewV7()).String() }

// Run runs until ctx ends. The parts stop in the order in which an event passes them, so that what
// the last moments bring is still published and stored.
func (a *App) Run(ctx context.Context) {
	defer a.close()
	a.log.Info().Str("version", version.String()).Str("data", a.config.DataDir).Msg("starting")
	a.reportDisk(a.store.Trouble())
	a.gateway.ReportDirectory()

	requests := a.Table.ForMQTT(a.config.MQTTControl)
	stopJournal := start(a.journal.Run)
	stopBridge := start(func(ctx context.Context) { a.runBridge(ctx, requests) })
	stopRest := start(requests.Run, a.watchLoop, a.runWeb, a.watchClock, a.watchFiles, a.notifier.Run, a.indexEvents, a.prune, a.backUp, a.members.Run)
	a.gateway.Run(ctx)

	a.log.Info().Msg("stopping")
	stopRest()
	for end := time.Now().Add(drainTime); a.brokerUp.Load() && a.journal.Undelivered() && time.Now().Before(end); {
		time.Sleep(5 * time.Millisecond)
	}
	stopBridge()
	stopJournal()
	if err := a.store.Trouble(); err != nil {
		a.log.Error().Err(err).Msg("stopping with changes and events that could not be saved: they are lost, and the next start ends every unlock")
	}
}

// start runs workers until the function that it returns is called, which waits for them.
func start(workers ...func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	for _, work := range workers {
		running.Go(func() { work(ctx) })
	}
	return func() {
		cancel()
		running.Wait()
	}
}

func (a *App) close() {
	var errs []error
	for _, closer := range slices.Backward(a.closers) {
		errs = append(errs, closer.Close())
	}
	if err := errors.Join(errs...); err != nil {
		a.log.Warn().Err(err).Msg("closing")
	}
}

// report logs each problem once, when it begins.
func (a *App) report(part status.Part, problems ...api.Problem) {
	before := a.Board.SetProblems(part, problems...)
	for _, problem := range problems {
		if !slices.Contains(status.Texts(before), problem.Text) {
			a.log.Warn().Str("problem", problem.Code).Msg(problem.Text)
		}
	}
}

func (a *App) reportError(part status.Part, code string, err error) {
	if err == nil {
		a.report(part)
		return
	}
	a.report(part, api.Problem{Code: code, Text: err.Error()})
}

func (a *App) reportDisk(trouble error) {
	a.reportError(status.Disk, api.ProblemDisk, trouble)
	if path := a.store.Mended(); path != "" {
		a.report(status.DiskMended, api.Problem{Code: api.ProblemDatabaseRemoved,
			Text: path + " was removed or replaced while the gateway ran. The gateway has written it again, with nothing lost. " +
				"Find what did that, such as a cleaning job. A restart clears this message."})
	}
	if path := a.store.SetAside(); path != "" {
		a.report(status.DiskEarlier, api.Problem{Code: api.ProblemDatabaseDamaged,
			Text: "The database was damaged, and is kept as " + path + ". Check the readers' settings and the people, " +
				"or restore a backup. A door whose reader has lost its settings may be unlocked: check it, and give its pin the role again, " +
				"which locks it. A restart clears this message."})
	}
}
