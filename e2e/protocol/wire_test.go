//go:build e2e

package protocol

import (
	"bufio"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/creack/pty"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// wire is a bare pty. It knows nothing of the protocol: it answers the lines that it has been told of.
type wire struct {
	t    *testing.T
	path string
	far  *os.File

	mu      sync.Mutex
	answers map[string]string
	heard   []string
}

func openWire(t *testing.T, answers map[string]string) *wire {
	t.Helper()
	far, near, err := pty.Open()
	rig.Must(t, err)
	w := &wire{t: t, path: near.Name(), far: far, answers: answers}
	go w.listen()
	t.Cleanup(func() {
		near.Close()
		far.Close()
		if w.mu.Lock(); t.Failed() {
			t.Logf("the gateway sent %q", w.heard)
		}
		w.mu.Unlock()
	})
	return w
}

func (w *wire) listen() {
	for lines := bufio.NewReader(w.far); ; {
		line, err := lines.ReadString('\r')
		if err != nil {
			return
		}
		w.mu.Lock()
		w.heard = append(w.heard, line)
		answer := w.answers[line]
		w.mu.Unlock()
		_, _ = w.far.WriteString(answer) // a failure shows as a timeout
	}
}

// send writes bytes unasked.
func (w *wire) send(bytes ...string) {
	w.t.Helper()
	_, err := w.far.WriteString(strings.Join(bytes, ""))
	rig.Must(w.t, err)
}

// answer sets the answer to a line, and returns a check that the line has come since.
func (w *wire) answer(line, answer string) (check func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.answers[line] = answer
	from := len(w.heard)
	return func() {
		w.t.Helper()
		w.mu.Lock()
		defer w.mu.Unlock()
		if !slices.Contains(w.heard[from:], line) {
			w.t.Errorf("the gateway sent %q, and not %q", w.heard[from:], line)
		}
	}
}

// wiredSite is a gateway on a wire.
type wiredSite struct {
	user
	*wire
	gateway *rig.Gateway
}

func startWired(t *testing.T, answers map[string]string, settings ...string) wiredSite {
	t.Helper()
	broker, line := rig.StartBroker(t), openWire(t, answers)
	u := newUser(t, broker.Client)
	return wiredSite{u, line, rig.StartGateway(t, append(settings, broker.Setting(), "REDBEE_SERIAL_PORT="+line.path)...)}
}

// startDirect has a reader as it comes from the factory.
func startDirect(t *testing.T, settings ...string) wiredSite {
	t.Helper()
	s := startWired(t, map[string]string{
		"@0:ping\r": "\r\nNACK\r\n>",
		"did\r":     "\r\n1\r\n>",
		"fw\r":      "\r\n1.0.0\r\n>",
		"ls\r":      "\r\nACK\r\n>",
	}, settings...)
	s.sub.WaitLatest("redbee/1/state", `"firmware":"1.0.0"`, `"tag_count":0`)
	return s
}

// startBPAN has the two readers of the guide's ping.
func startBPAN(t *testing.T, settings ...string) wiredSite {
	t.Helper()
	s := startWired(t, map[string]string{
		"@0:ping\r": "@5: #RFIDReader:5:1.0.0:(c)2010 RoboticsConnection.com\r\n" +
			"@7: #RFIDReader:7:1.0.0:(c)2010 RoboticsConnection.com\r\n>",
		"@0/5:fw\r": "@5/0:1.0.0\r\n>",
		"@0/5:ls\r": "@5/0:ACK\r\n>",
		"@0/7:fw\r": "@7/0:1.0.0\r\n>",
		"@0/7:ls\r": "@7/0:ACK\r\n>",
	}, settings...)
	for _, did := range []int{5, 7} {
		s.sub.WaitLatest(topic(did, "state"), `"firmware":"1.0.0","info":"(c)2010 RoboticsConnection.com"`, `"tag_count":0`)
	}
	return s
}
