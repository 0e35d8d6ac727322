//go:build e2e

package rig

import "strings"

// Lines points a gateway at several ports.
func Lines(ports ...string) string { return "REDBEE_SERIAL_PORT=" + strings.Join(ports, ",") }
