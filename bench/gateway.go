//go:build linux

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

type object = map[string]any

// gateway is a Redbee with its defaults: journal, discovery and page on.
type gateway struct {
	*peer
	data, url string
	watched   atomic.Bool // its live feed has been opened
}

// launchRedbee returns at once.
func (t *trial) launchRedbee(b *broker, l *line, base, data string, env ...string) *gateway {
	address := t.freeAddress()
	cmd := exec.Command(t.redbee)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "REDBEE_") }),
		"REDBEE_SERIAL_PORT="+l.path, "REDBEE_SERIAL_BAUD="+itoa(l.baud), "REDBEE_MQTT_URL="+b.address,
		"REDBEE_BASE_TOPIC="+base, "REDBEE_DATA_DIR="+data, "REDBEE_HTTP_LISTEN="+address, "REDBEE_CLOCK_TRUSTED=true")
	cmd.Env = append(cmd.Env, env...)
	g := &gateway{peer: &peer{t.launch(cmd), base, l}, data: data, url: "http://" + address}
	go g.watch(t.ctx)
	return g
}

// startRedbee returns once the gateway has found the line's readers.
func (t *trial) startRedbee(b *broker, l *line, base, data string, env ...string) *gateway {
	g := t.launchRedbee(b, l, base, data, env...)
	g.awaitReaders("the readers to be found", func(r api.ReaderState) bool { return r.Online })
	return g
}

// startDoors returns a new gateway that decides for the line's readers, and has filled their lists.
func (t *trial) startDoors(b *broker, l *line, members int) *gateway {
	g := t.startRedbee(b, l, redbee, t.folder())
	g.admit(members)
	return g
}

// admit lets so many members in at all readers.
func (g *gateway) admit(members int) {
	var readers []int
	for did := 1; did <= g.line.readers; did++ {
		readers = append(readers, did)
	}
	g.call("groups/add", object{"group": "members", "access": []object{{"readers": readers}}}, nil)
	if members > 0 {
		g.call("tags/import", object{"csv": membersCSV(members, 0)}, nil)
	}
	for _, did := range readers {
		g.call("readers/set", object{"did": did, "access": api.AccessGateway}, nil)
	}
	g.awaitSync()
}

func inSync(r api.ReaderState) bool { return r.Online && r.Sync != nil && r.Sync.InSync }

func (g *gateway) awaitSync() { g.awaitReaders("the lists to be in sync", inSync) }

func (g *gateway) awaitReaders(what string, ready func(api.ReaderState) bool) {
	g.t.await(what, func() bool {
		g.mustRun()
		return g.watched.Load() && g.allReaders(ready)
	})
}

func (g *gateway) allReaders(ready func(api.ReaderState) bool) bool {
	var list api.List[api.ReaderState]
	g.call("readers/list", api.Page{Limit: 1000}, &list)
	return len(list.Items) == g.line.readers && !slices.ContainsFunc(list.Items, func(r api.ReaderState) bool { return !ready(r) })
}

func (g *gateway) call(operation string, request, result any) {
	answer, err := g.post(operation, request)
	g.t.check(err)
	if result != nil {
		g.t.check(json.Unmarshal(answer, result))
	}
}

// post is call for any goroutine.
func (g *gateway) post(operation string, request any) (json.RawMessage, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	reply, err := (&http.Client{Timeout: patience}).Post(g.url+"/api/"+operation, "application/json", bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	var response api.Response
	if err = json.NewDecoder(reply.Body).Decode(&response); err == nil && !response.OK {
		err = fmt.Errorf("%s: %s", operation, response.Message)
	}
	return response.Result, err
}

// watch keeps the live feed open, as a browser on the page does.
func (g *gateway) watch(ctx context.Context) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, g.url+"/live", nil)
	for err == nil {
		if feed, err := http.DefaultClient.Do(request); err == nil {
			g.watched.Store(feed.StatusCode == http.StatusOK)
			_, _ = io.Copy(io.Discard, feed.Body) // however it ends, it is opened again
			feed.Body.Close()
		}
		select {
		case <-g.exited:
			return
		case <-time.After(50 * time.Millisecond):
		}
	}
}
