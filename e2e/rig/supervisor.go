//go:build e2e

package rig

import (
	"encoding/json"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"testing"
)

const (
	supervisorToken = "stand-in token"
	// supervisorHost is on loopback, but is not where other clients come from.
	supervisorHost = "127.0.0.2"
)

// Supervisor stands in for Home Assistant's, and runs the program as its add-on.
type Supervisor struct {
	*Process        // the add-on
	Data     string // its data folder
	Page     string // the host:port of its page, as another add-on would reach it

	t       testing.TB
	address string
	broker  atomic.Pointer[map[string]any]
}

// StartSupervisor starts one with no broker. The add-on waits for Start.
func StartSupervisor(t testing.TB) *Supervisor {
	t.Helper()
	listener, err := net.Listen("tcp", supervisorHost+":0")
	Must(t, err)
	s := &Supervisor{t: t, Data: t.TempDir(), Page: FreeAddress(t), address: listener.Addr().String()}
	server := &http.Server{Handler: http.HandlerFunc(s.serveBroker)}
	go func() { _ = server.Serve(listener) }() // it ends with Close
	t.Cleanup(func() { server.Close() })
	return s
}

func (s *Supervisor) serveBroker(w http.ResponseWriter, r *http.Request) {
	broker := s.broker.Load()
	switch {
	case r.URL.Path != "/services/mqtt" || r.Header.Get("Authorization") != "Bearer "+supervisorToken:
		http.Error(w, "403: Forbidden", http.StatusForbidden)
	case broker == nil:
		http.Error(w, `{"result":"error","message":"Service not enabled"}`, http.StatusBadRequest)
	default:
		_ = json.NewEncoder(w).Encode(map[string]any{"result": "ok", "data": broker}) // the add-on asks again
	}
}

// Provide is the Mosquitto add-on announcing itself.
func (s *Supervisor) Provide(address, username, password string) {
	host, text, _ := net.SplitHostPort(address)
	port, _ := strconv.Atoi(text)
	s.broker.Store(&map[string]any{"host": host, "port": port, "ssl": false, "username": username, "password": password})
}

// Start starts the add-on with these options.
func (s *Supervisor) Start(options map[string]any) {
	s.t.Helper()
	written, err := json.Marshal(options)
	Must(s.t, err)
	Must(s.t, os.WriteFile(filepath.Join(s.Data, "options.json"), written, 0o600))
	token := []string{"SUPERVISOR_TOKEN=" + supervisorToken}
	s.Process = StartProcess(s.t, Command(s.t, token, "addon", "--data", s.Data, "--supervisor", s.address, "--listen", s.Page))
	showOnFailure(s.t, "the add-on's log", s.Output)
	s.WaitOutput("the page is being served")
}

// Exec runs one of the add-on's backup commands, which must succeed.
func (s *Supervisor) Exec(subcommand string) {
	s.t.Helper()
	if result := Run(s.t, Command(s.t, nil, "addon", subcommand, "--data", s.Data)); result.Status != 0 {
		s.t.Fatalf("%s: %+v", subcommand, result)
	}
}
