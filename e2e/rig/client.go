//go:build e2e

package rig

import (
	"net"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// Client runs mosquitto_pub and mosquitto_sub against any broker, at QoS 1.
type Client struct {
	Address string   // host:port
	Flags   []string // for both programs, such as a login
}

func (c Client) command(t testing.TB, program string, args ...string) *exec.Cmd {
	t.Helper()
	host, port, _ := net.SplitHostPort(c.Address)
	return exec.Command(Need(t, program), slices.Concat([]string{"-h", host, "-p", port, "-q", "1"}, c.Flags, args)...)
}

// Publish sends a message, and returns once the broker has it. A flag such as "-r" goes to mosquitto_pub.
func (c Client) Publish(t testing.TB, topic, payload string, flags ...string) {
	t.Helper()
	source := "-s"
	if payload == "" {
		source = "-n"
	}
	c.publish(t, payload, append([]string{"-t", topic, source}, flags...))
}

// PublishLines sends a message for each line, in order, over one connection.
func (c Client) PublishLines(t testing.TB, topic string, lines []string) {
	t.Helper()
	c.publish(t, strings.Join(lines, "\n")+"\n", []string{"-t", topic, "-l"})
}

func (c Client) publish(t testing.TB, input string, args []string) {
	t.Helper()
	cmd := c.command(t, "mosquitto_pub", args...)
	cmd.Stdin = strings.NewReader(input)
	if result := Run(t, cmd); result.Status != 0 {
		t.Fatalf("%v: exit status %d: %s", cmd, result.Status, result.Stderr)
	}
}
