//go:build e2e

// Package shell_test runs the scripts in examples/shell, and the lines in docs/shell.md.
package shell_test

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const (
	allowed  = "01026F6C3A"
	stranger = "F02A244870"
)

type site struct {
	t       *testing.T
	broker  *rig.Broker
	readers *rig.Readers
	gateway *rig.Gateway
	seen    *rig.Subscriber
	env     []string
}

func startSite(t *testing.T, base string) *site {
	t.Parallel()
	rig.Need(t, "jq")
	s := &site{t: t, broker: rig.StartBroker(t, "log_type all")}
	s.readers = rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5, 7)})
	s.seen = s.broker.Subscribe(t, base+"/#")
	s.gateway = rig.StartGateway(t, s.readers.Setting(), s.broker.Setting(), "REDBEE_BASE_TOPIC="+base)
	s.seen.WaitLatest(base+"/bridge/state", `"readers":[5,7]`)
	s.seen.WaitLatest(base+"/bridge/status", "online")

	config := t.TempDir()
	host, port, _ := net.SplitHostPort(s.broker.Address)
	for _, client := range []string{"mosquitto_sub", "mosquitto_pub"} {
		rig.Must(t, os.WriteFile(filepath.Join(config, client), fmt.Appendf(nil, "-h %s\n-p %s\n", host, port), 0o600))
	}
	s.env = append(os.Environ(), "XDG_CONFIG_HOME="+config, "REDBEE_BASE_TOPIC="+base, "TZ=Australia/Sydney")
	return s
}

// command runs under timeout, which passes a signal on to the whole of a pipeline.
func (s *site) command(args ...string) *exec.Cmd {
	cmd := exec.Command(rig.Need(s.t, "timeout"), append([]string{"120"}, args...)...)
	cmd.Dir, cmd.Env = filepath.Join("..", "..", "examples", "shell"), s.env
	return cmd
}

// listen starts a command, and waits until it has subscribed.
func (s *site) listen(topic string, args ...string) *rig.Process {
	subscriptions := func() int { return strings.Count(s.broker.Output(), topic+" (QoS") }
	before := subscriptions()
	p := rig.StartProcess(s.t, s.command(args...))
	s.t.Cleanup(func() {
		if p.Running() {
			p.Stop()
		}
		if s.t.Failed() {
			s.t.Logf("%q printed:\n%s", args, p.Output())
		}
	})
	rig.Eventually(s.t, "a subscription to "+topic, func() bool { return subscriptions() > before })
	return p
}

func TestLinesOfTheDocs(t *testing.T) {
	s := startSite(t, "redbee")
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", "shell.md"))
	rig.Must(t, err)
	lines := regexp.MustCompile(`(?m)^mosquitto_.*`).FindAllString(string(page), -1)
	if len(lines) != 4 {
		t.Fatalf("this test knows 4 lines, and the page has %q", lines)
	}
	watch := s.listen("redbee/+/events/swipe", "sh", "-c", lines[0])
	next := s.listen("redbee/5/events/swipe", "sh", "-c", lines[1])
	s.readers.Type("swipe 5 %s", allowed)
	watch.WaitOutput("Z\tReader 5\t" + allowed + "\tunknown\n")
	if next.Wait() != 0 || next.Output() != "0040856634\n" {
		t.Errorf("the next tag's number is %q", next.Output())
	}
	if got := rig.Run(t, s.command("sh", "-c", lines[2])); got.Stdout != "5\n7\n" {
		t.Errorf("the list of readers is %+v", got)
	}
	rig.Run(t, s.command("sh", "-c", lines[3]))
	s.readers.WaitPulses(5, 2, 1)
}

func TestSendCommand(t *testing.T) {
	s := startSite(t, "site/doors")
	try := func(command string, status int, stdout, stderr string) {
		t.Helper()
		got := rig.Run(t, s.command("./send-command", "5", command))
		if got.Status != status || got.Stdout != stdout || !strings.HasPrefix(got.Stderr, stderr) {
			t.Errorf("%s: %+v, want status %d, %q and %q", command, got, status, stdout, stderr)
		}
	}
	try("fw", 0, "1.0.0\n", "")
	try("gio 3", 0, `{"3":0}`+"\n", "")
	try("pulse 2 100ms", 0, "", "")
	s.readers.WaitPulses(5, 2, 1)
	try(`say "hello"`, 1, "", "invalid: ")
	s.gateway.Stop()
	s.seen.WaitLatest("site/doors/bridge/status", "offline")
	try("fw", 1, "", "the gateway is offline")
}

func TestPulseForTags(t *testing.T) {
	s := startSite(t, "redbee")
	forge := func(topic, reason string, age time.Duration, flags ...string) {
		swipe, err := json.Marshal(api.Event{Reason: reason, Time: api.Time{Time: time.Now().Add(-age)}, TagNumber: api.TagNumber{UID: allowed}})
		rig.Must(t, err)
		s.broker.Publish(t, topic, string(swipe), flags...)
	}
	forge("redbee/5/events/swipe", api.ReasonUnknown, 0, "-r")
	s.listen("redbee/5/events/swipe", "./pulse-for-tags", "5", "2", "4B00423C15", strings.ToLower(allowed))
	forge("redbee/5/late/swipe", api.ReasonUnknown, 0)
	forge("redbee/5/events/swipe", api.ReasonLockdown, 0)
	forge("redbee/5/events/swipe", api.ReasonUnknown, 4*time.Second)
	forge("redbee/5/events/swipe", api.ReasonUnknown, -time.Hour)
	s.broker.Publish(t, "redbee/5/events/swipe", "no JSON")
	s.readers.Type("swipe 5 %s", stranger)
	s.readers.Type("swipe 7 %s", allowed)
	s.readers.Type("swipe 5 %s", allowed)
	s.readers.WaitPulses(5, 2, 1)
	s.seen.Sync()
	if sent := s.seen.Messages("redbee/+/cmd"); len(sent) != 1 || sent[0].At.Before(s.readers.Began.Add(s.readers.SwipeEvents(5)[1].At)) {
		t.Errorf("the script sent %v, want one pulse, for the last swipe", sent)
	}
}

func TestLogSwipes(t *testing.T) {
	s := startSite(t, "redbee")
	log := filepath.Join(t.TempDir(), "swipes.jsonl")
	var want []string
	wantLogged := func(swipe string, late bool) {
		t.Helper()
		want = append(want, fmt.Sprintf(`%s,"late":%t}`, strings.TrimSuffix(swipe, "}"), late))
		var got []string
		rig.Eventually(t, "a line in the log", func() bool {
			text, _ := os.ReadFile(log)
			got = strings.Split(string(text), "\n")
			return len(got) > len(want)
		})
		if !slices.Equal(got[:len(got)-1], want) {
			t.Fatalf("the log has %q, want %q", got, want)
		}
	}
	logger := s.listen("redbee/+/+/swipe", "./log-swipes", log)
	s.readers.Type("swipe 5 %s", allowed)
	first := s.seen.Next("redbee/5/events/swipe").Payload
	wantLogged(first, false)

	logger.Stop()
	const late = `{"type":"swipe","id":"late","reader_name":"Back \"door\" \\ $HOME"}`
	s.broker.PublishLines(t, "redbee/5/late/swipe", []string{first, "no JSON", "7", late})
	s.listen("redbee/+/+/swipe", "./log-swipes", log)
	wantLogged(late, true)
	if info, err := os.Stat(log); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the log is %v (%v), want it private", info, err)
	}
}
