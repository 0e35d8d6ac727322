package app

import (
	"context"
	"os"
	"runtime"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/app/output"
	"github.com/redbee-rfid/redbee/internal/app/watchdog"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
)

// maxStacks is how much of the goroutines' stacks is logged when the loop is given up.
const maxStacks = 32 << 10

// watchLoop shows a stuck loop in the problems and to systemd.
func (a *App) watchLoop(ctx context.Context) {
	config := watchdog.Config{Probe: a.gateway.Heartbeat, Report: a.reportLoop}
	if a.logQueue != nil {
		config.Systemd, config.Abort = watchdog.FindSystemd(), a.abort
	}
	watchdog.Run(ctx, config)
}

func (a *App) reportLoop(stuck bool) {
	if !stuck {
		a.report(status.Loop)
		return
	}
	a.report(status.Loop, api.Problem{Code: api.ProblemStuck,
		Text: "The gateway is stuck: it works no door, a door that it unlocked stays unlocked, and the states shown are old. " +
			"If that lasts for " + watchdog.AbortAfter.String() + ", it ends itself so that it can be started again."})
}

// abort ends the program at once, since an orderly stop needs the loop. The next start sets the pins idle.
func (a *App) abort() {
	stacks := make([]byte, maxStacks)
	stacks = stacks[:runtime.Stack(stacks, true)]
	a.log.Error().Bytes("stacks", stacks).Msg("the gateway is stuck, and ends itself: start it again, and report this line as a bug")
	a.logQueue.Close()
	os.Exit(1)
}

func droppedLines(queue *output.Queue) uint64 {
	if queue == nil {
		return 0
	}
	return queue.Dropped()
}
