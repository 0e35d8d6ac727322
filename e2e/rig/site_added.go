//go:build e2e

package rig

import "testing"

// StartSiteWithoutLine starts a site with no RedBee, for readers that are added. Its Readers is nil.
func StartSiteWithoutLine(t testing.TB, settings ...string) *Site {
	t.Helper()
	s := &Site{Broker: StartBroker(t)}
	s.Sub = s.Broker.Subscribe(t, "#")
	s.Gateway = NewGateway(t, append([]string{"REDBEE_SERIAL_PORT=none", s.Broker.Setting()}, settings...)...)
	s.Up()
	return s
}
