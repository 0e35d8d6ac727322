//go:build linux

package main

import (
	"embed"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/e2e/nodered"
)

// The peers' names are also their base topics.
const (
	redbee  = "redbee"
	floor   = "floor"
	nodeRED = "node-red"
)

//go:embed node-red
var nodeREDFiles embed.FS

// peer is a program between a line of its own and the broker.
type peer struct {
	*process
	name string
	line *line
}

func itoa(n int) string { return strconv.Itoa(n) }

func (t *trial) launchFloor(b *broker, l *line) *peer {
	return &peer{t.launch(exec.Command(t.floor, l.path, itoa(l.baud), b.address, floor)), floor, l}
}

// nodeREDFolder makes a user folder with a directory of so many members.
func (t *trial) nodeREDFolder(members int) string {
	dir := t.folder()
	directory, err := membersJSON(members)
	t.check(err)
	t.check(os.WriteFile(filepath.Join(dir, "members.json"), directory, 0o600))
	return dir
}

func (t *trial) launchNodeRED(b *broker, l *line, dir string) *peer {
	read := func(name string) []byte {
		text, err := nodeREDFiles.ReadFile("node-red/" + name)
		t.check(err)
		return text
	}
	var nodes []object
	t.check(json.Unmarshal(read("flow.json"), &nodes))
	for _, node := range nodes {
		switch node["type"] {
		case "mqtt-broker":
			node["port"] = b.port()
		case "serial-port":
			node["serialport"], node["serialbaud"] = l.path, itoa(l.baud)
		case "function":
			node["func"] = string(read(node["id"].(string) + ".js"))
		}
	}
	flow, err := json.Marshal(nodes)
	t.check(err)
	cmd, err := nodered.Command(dir, flow, string(read("settings.js")))
	t.check(err)
	return &peer{t.launch(cmd), nodeRED, l}
}

// awaitReply returns once a command has gone through the peer to reader 1, and its reply has come back.
func (p *peer) awaitReply(b *broker) {
	c := p.subscribe(b)
	defer c.conn.Close()
	p.t.await(p.name+" to pass a command on", func() bool {
		p.mustRun()
		c.publish(p.name+"/1/cmd", "fw")
		p.t.pause(100 * time.Millisecond)
		return len(c.messages) > 0
	})
}

// subscribe takes the peer's swipes and responses.
func (p *peer) subscribe(b *broker) *client {
	return b.subscribe(p.name+"/+/events/swipe", p.name+"/+/response")
}

// startPeers returns all three, ready, each on a new line and with a directory of 10,000 if it has any.
func (t *trial) startPeers(b *broker, newLine func() *line) (*gateway, []*peer) {
	others := []*peer{t.launchFloor(b, newLine()), t.launchNodeRED(b, newLine(), t.nodeREDFolder(entries))}
	g := t.startDoors(b, newLine(), entries)
	peers := append([]*peer{g.peer}, others...)
	for _, p := range peers {
		p.awaitReply(b)
	}
	return g, peers
}

// inTurn gives every item one go in each round, and begins each round with the next.
func inTurn[T any](rounds int, items []T, do func(T)) {
	for round := range rounds {
		for i := range items {
			do(items[(round+i)%len(items)])
		}
	}
}
