package app

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/internal/app/output"
	"github.com/redbee-rfid/redbee/internal/config"
)

type missingPort struct{}

func (missingPort) Name() string { return "missing" }
func (missingPort) Open(context.Context, int) (io.ReadWriteCloser, error) {
	return nil, errors.New("no such port")
}

func TestAStuckLoopFailsHealthAndStarvesSystemd(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "n")
	systemd, err := net.ListenPacket("unixgram", socket)
	if err != nil {
		t.Skip(err)
	}
	defer systemd.Close()
	t.Setenv("NOTIFY_SOCKET", socket)
	t.Setenv("WATCHDOG_USEC", "200000")
	fed := func(within time.Duration) bool {
		_ = systemd.SetReadDeadline(time.Now().Add(within))
		state := make([]byte, 100)
		n, _, _ := systemd.ReadFrom(state)
		return string(state[:n]) == "READY=1\nWATCHDOG=1"
	}

	// The loop logs that the port is missing, and this hook holds it there.
	release, unstick := context.WithCancel(t.Context())
	held := make(chan struct{})
	log := zerolog.New(io.Discard).Hook(zerolog.HookFunc(func(_ *zerolog.Event, _ zerolog.Level, message string) {
		if strings.Contains(message, "no such port") {
			close(held)
			<-release.Done()
		}
	}))
	queue := output.New(io.Discard, func(uint64) {})
	defer queue.Close()
	c := config.Default()
	c.DataDir, c.HTTPListen, c.MQTTListen = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0"
	a, err := New(Options{Config: c, Log: log, LogQueue: queue, Port: missingPort{}})
	if err != nil {
		t.Fatal(err)
	}
	defer start(a.Run)()
	defer unstick()
	awaitHealth := func(stuck bool) {
		t.Helper()
		for end := time.Now().Add(time.Minute); time.Now().Before(end); time.Sleep(50 * time.Millisecond) {
			answer, err := http.Get("http://" + a.WebAddress() + "/health")
			if err != nil {
				t.Fatal(err)
			}
			body, _ := io.ReadAll(answer.Body)
			answer.Body.Close()
			if strings.Contains(string(body), "is stuck") == stuck {
				return
			}
		}
		t.Fatalf("/health never had stuck=%t", stuck)
	}

	<-held
	awaitHealth(true)
	for range 2 { // the turns before it was held
		fed(10 * time.Millisecond)
	}
	if fed(300 * time.Millisecond) {
		t.Error("systemd was fed while the loop was stuck")
	}
	unstick()
	awaitHealth(false)
	if !fed(time.Minute) {
		t.Error("systemd was not fed once the loop turned")
	}
}
