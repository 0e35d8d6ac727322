package main

import (
	"context"
	"os/signal"
	"syscall"
)

// outliveTerminal keeps the loss of a terminal or a pipe from killing a program that works doors.
// A write to a closed pipe only fails. SIGHUP ends the returned context, unless nohup has it ignored.
func outliveTerminal(ctx context.Context) (_ context.Context, stop func()) {
	signal.Ignore(syscall.SIGPIPE)
	if signal.Ignored(syscall.SIGHUP) {
		return ctx, func() {}
	}
	return signal.NotifyContext(ctx, syscall.SIGHUP)
}
