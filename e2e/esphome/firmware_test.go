//go:build e2e && linux

package esphome_test

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
)

// client speaks the package's lines itself, to send what the gateway never would.
type client struct {
	t             *testing.T
	conn          *native.Conn
	now           int64 // the device's, at the last answer
	boot          string
	session, sent int64
}

// strike is a wiring in which stored tags pulse pin 1 high for 300 ms.
const strike = "wire 1 1 1 1 0 300" + " 0 0 0 0 0" + " 0 0 0 0 0" + " 0 0 0 0 0"

func connect(b *board) *client {
	b.t.Helper()
	conn, err := native.Dial(b.t.Context(), b.address, nil)
	rig.Must(b.t, err)
	b.t.Cleanup(func() { conn.Close() })
	c := &client{t: b.t, conn: conn}
	rig.Must(b.t, conn.Send("hello"))
	about := c.next("about")
	c.now, _ = strconv.ParseInt(about[2], 10, 64)
	c.boot, c.session = about[3], c.now<<8
	return c
}

func claim(b *board, commands ...string) *client {
	b.t.Helper()
	c := connect(b)
	for _, command := range append([]string{"claim " + c.boot}, commands...) {
		if !c.do(rig.Patience, command) {
			b.t.Fatalf("the device refused %q", command)
		}
	}
	return c
}

func (c *client) next(verb string) []string {
	c.t.Helper()
	defer time.AfterFunc(rig.Patience, func() { c.conn.Close() }).Stop()
	for {
		line, err := c.conn.Receive()
		rig.Must(c.t, err)
		if words := strings.Fields(line); words[0] == verb {
			return words
		}
	}
}

// do sends a command that is good for some time from the last answer, and tells whether it was obeyed.
func (c *client) do(within time.Duration, command string) (done bool) {
	c.t.Helper()
	c.sent++
	rig.Must(c.t, c.conn.Send(fmt.Sprint(c.session, c.sent, c.now+within.Milliseconds(), " ", command)))
	rig.Must(c.t, c.conn.Send("hello")) // a refusal may have no number
	for {
		line, err := c.conn.Receive()
		rig.Must(c.t, err)
		words := strings.Fields(line)
		if words[0] == "about" {
			c.now, _ = strconv.ParseInt(words[2], 10, 64)
			return done
		}
		done = done || words[0] == "state" && words[2] == fmt.Sprint(c.session) && words[3] == fmt.Sprint(c.sent) && words[4] == "1"
	}
}

func TestTheFirmwareRefusesWhatIsLateStaleOrWrong(t *testing.T) {
	t.Parallel()
	b := startBoard(t)
	c := claim(b)
	rig.Equal(t, "on, with no wiring", c.do(rig.Patience, "on 1 1 100"), false)
	b.stays("", 0)

	c.do(rig.Patience, strike)
	time.Sleep(300 * time.Millisecond)
	rig.Equal(t, "a late on", c.do(200*time.Millisecond, "on 1 1 100"), false)
	for _, command := range []string{
		"on 1 0 100", "on 2 1 100", "on 4 1 100", "on 5 1 100", "on 0 1 100", "on 1 1 0", "on 1 1 -5", "on 1 1 99999999999", "on 1 1",
		"on 1 1 100 7", "keep 1 1 100", "open 1 1 100", "", "wire 2 1 0", "list 3 32:00", "list 3 99:" + strings.Repeat("00", 13),
		"list 3" + strings.Repeat(" 32:00000007", 201),
	} {
		rig.Equal(t, command, c.do(rig.Patience, command), false)
	}

	claim(b)
	earlier := connect(b)
	earlier.session = c.session
	rig.Equal(t, "on, in an earlier session", earlier.do(rig.Patience, "on 1 1 100"), false)
	rig.Equal(t, "an earlier claim", earlier.do(rig.Patience, "claim "+c.boot), false)

	b.cutPower()
	after := connect(b)
	rig.Equal(t, "a claim from before the boot", after.do(rig.Patience, "claim "+c.boot), false)
	rig.Equal(t, "on, with no session", after.do(rig.Patience, "on 1 1 100"), false)
	b.stays("L", 0)

	claim(b, "on 1 1 100")
	b.await("LHL")
}

func TestAFullListLastsAndAHalfWrittenOneOpensNothing(t *testing.T) {
	t.Parallel()
	b := startBoard(t)
	list := "list 5"
	for card := range 200 {
		list += fmt.Sprintf(" 32:%08x", 0xABCD00+card)
	}
	claim(b, strike, list)
	b.cutPower()
	connect(b) // as Home Assistant would: it is no heartbeat
	time.Sleep(5200 * time.Millisecond)
	b.swipe(0xABCD00 + 200)
	b.stays("L", 300*time.Millisecond)
	b.swipe(0xABCD00 + 199)
	b.await("LHL")

	b.Kill()
	flash, err := os.ReadFile(b.flash())
	rig.Must(t, err)
	rig.Must(t, os.WriteFile(b.flash(), bytes.Replace(flash, []byte{32, 0, 0xAB, 0xCD, 7}, []byte{32, 0, 0, 0, 7}, 1), 0o600))
	b.start()
	time.Sleep(5200 * time.Millisecond)
	b.swipe(7)
	b.swipe(0xABCD00)
	b.stays("LHL", 500*time.Millisecond)
}

func TestAReadThatWaitedInAStallIsDatedBeforeIt(t *testing.T) {
	t.Parallel()
	b := startBoard(t)
	c := claim(b, strike, "list 5 32:00000007")
	time.Sleep(tagAway)
	b.Freeze()
	b.swipe(7)
	time.Sleep(3 * time.Second)
	b.Thaw()
	saw := c.next("saw")
	now, _ := strconv.Atoi(saw[1])
	at, _ := strconv.Atoi(saw[2])
	if now-at < 2900 || saw[4] != "0" {
		t.Errorf("got %q", saw)
	}
	b.stays("L", 300*time.Millisecond)
}
