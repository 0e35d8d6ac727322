package web

import "testing"

func TestAProxyThatDropsThePortIsToldBothHosts(t *testing.T) {
	f := start(t, func(c *Config) { c.Hosts = []string{"doors.example"} })
	const origin = "Origin: http://doors.example:8000"
	f.expect(403, `at \"doors.example:8000\", but the request's Host header says \"doors.example\"`, "POST /api/status", "", origin, "Host: doors.example")
	f.expect(200, "status", "POST /api/status", "", origin, "Host: doors.example:8000")
}
