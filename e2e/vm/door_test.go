//go:build e2e && vm && linux

package vm

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// The steps here need a prelude that defines `api OPERATION JSON`, and after which `redbee` reaches the gateway.
// What the manual doesn't prescribe goes through api, since curl starts far sooner than Compose.

const (
	swipe = "swipe 5 128 64 246 54 92"
	uid   = "01026F6C3A"
	// trustClock is a setting, since the machine has a clock chip and no time server.
	trustClock = "REDBEE_CLOCK_TRUSTED=true"
)

// apiWith returns the part of a prelude that reaches the page's port with a password.
func apiWith(password string) string {
	return "\napi() { curl -sS --fail-with-body -u ':" + password + `' -d "$2" "127.0.0.1:8080/api/$1"; }`
}

// manual returns the line that holds a text among the commands of a page in docs/.
func (m *machine) manual(page, text string) string {
	m.t.Helper()
	return m.firstCommand(text, page)
}

func (m *machine) firstCommand(text string, pages ...string) string {
	m.t.Helper()
	for _, page := range pages {
		content, err := os.ReadFile(filepath.Join("../../docs", page))
		rig.Must(m.t, err)
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(content), -1) {
			for line := range strings.Lines(block[1]) {
				if strings.Contains(line, text) {
					command, _, _ := strings.Cut(line, " # ")
					return strings.TrimSpace(command)
				}
			}
		}
	}
	m.t.Fatalf("%v have no command with %q", pages, text)
	return ""
}

// follow runs lines of the guides, and returns what the last one printed.
func (m *machine) follow(texts ...string) (output string) {
	m.t.Helper()
	for _, text := range texts {
		output = m.sh(m.firstCommand(text, "first-door.md", "package.md", "docker.md"))
	}
	return output
}

func (m *machine) awaitReader() {
	m.t.Helper()
	m.await("api readers/list {}", `"online":true`)
}

func (m *machine) makeDoor() {
	m.t.Helper()
	m.awaitReader()
	m.follow("redbee readers set 5", "redbee people add")
	enroll := m.start(m.manual("first-door.md", "redbee tags enroll"))
	stop := m.keepSwiping()
	output, ok := enroll()
	stop()
	if !ok {
		m.fail("redbee tags enroll", output, nil)
	}
	m.awaitStored(1)
	m.expectOpens()
}

// keepSwiping shows the fob every few seconds, since nothing tells when an enrolment has begun to listen.
func (m *machine) keepSwiping() (stop func()) {
	done := make(chan struct{})
	go func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(4 * time.Second):
				_ = m.readers.Do(swipe) // the enrolment fails if this does
			}
		}
	}()
	return func() { close(done) }
}

// awaitStored waits until the reader's own list has so many tags.
func (m *machine) awaitStored(n int) {
	m.t.Helper()
	rig.Within(m.t, patience/3, "the reader's list", func() bool { return len(m.readers.State(5).Tags) == n })
}

// swipe shows the fob, and returns the event that the gateway stored and whether the strike moved.
func (m *machine) swipe() (event string, opened bool) {
	m.t.Helper()
	const latest = `api history '{"type":"swipe","limit":1}'`
	time.Sleep(5 * time.Second) // the strike's pulse ends, and the fob counts as lifted
	before, rises := m.sh(latest), m.readers.Rises(5, 1)
	m.readers.Type(swipe)
	rig.Within(m.t, patience/3, "the swipe in the history", func() bool {
		event = m.sh(latest)
		return event != before
	})
	time.Sleep(3 * time.Second)
	return event, m.readers.Rises(5, 1) > rises
}

func (m *machine) expectOpens() {
	m.t.Helper()
	if event, opened := m.swipe(); !opened || !rig.Contains(event, uid, `"granted":true`, `"m042"`) {
		m.t.Fatalf("the strike opened: %v, and the event is %s", opened, event)
	}
}

func (m *machine) replug() {
	m.t.Helper()
	m.unplug()
	m.await("api status {}", "no FTDI adapter")
	m.plug()
	m.await("api status {}", `"link":"up"`)
	m.awaitReader()
	m.expectOpens()
}

// backUpAndRestore checks that a restore goes back to the backup, and that the door then works.
func (m *machine) backUpAndRestore(backUp, restore string) {
	m.t.Helper()
	m.sh(backUp)
	m.sh(`api people/add '{"person":"m043","name":"Member 43"}'`)
	m.sh(restore)
	m.awaitReader()
	if people := m.sh("api people/list {}", "Member 42"); strings.Contains(people, "Member 43") {
		m.t.Fatalf("the restore kept a later edit:\n%s", people)
	}
	m.await("api sync/accept {}")
	m.expectOpens()
}

// blockAndCutPower blocks the fob while the reader can't be told, so that only the disk knows of it after the cut.
func (m *machine) blockAndCutPower() {
	m.t.Helper()
	m.unplug()
	m.sh(`sync; api tags/set '{"uid":"` + uid + `","blocked":true}'`)
	m.cutPower()
	m.awaitReader()
	m.awaitStored(0)
	if event, opened := m.swipe(); opened || !rig.Contains(event, `"granted":false`, `"blocked"`) {
		m.t.Fatalf("the strike opened: %v, and the event is %s", opened, event)
	}
}
