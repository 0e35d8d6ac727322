package door

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device"
)

// The gateway's own commands.
const (
	opPulse    = "pulse"
	opToggle   = "toggle"
	opOpen     = "open"
	opUnlock   = "unlock"
	opLock     = "lock"
	opLockdown = "lockdown"
	opResume   = "resume"
	opStop     = "stop"
	opGarage   = "garage"
)

// Ops names them, for a user who has sent something else.
const Ops = "pulse, toggle, open, unlock, lock, lockdown, garage, resume and stop"

const (
	maxPulseCommand = time.Hour
	maxOpen         = 5 * time.Minute
	maxUnlock       = 31 * 24 * time.Hour
)

// Command is one of the gateway's own commands, or one of a device's.
type Command struct {
	Op    string          // its first word
	Own   *device.Command // nil for the gateway's
	Text  string          // its plain form
	Force bool
	Swipe string
	By    string // who sent it

	pin    int
	length time.Duration
	toOpen bool
}

// WorksDoor reports whether the command is one of those that lock and unlock a door, or stop a machine.
func (c Command) WorksDoor() bool {
	return slices.Contains([]string{opOpen, opUnlock, opLock, opLockdown, opGarage, opResume, opStop}, c.Op)
}

// String returns the command in its plain form.
func (c Command) String() string { return c.Text }

// Parse reads a command as a user gives it. It leaves any that is not the gateway's to parseOwn.
func Parse(given api.Command, parseOwn func(text string) (Command, error)) (c Command, err error) {
	text := strings.ToLower(strings.TrimSpace(given.Cmd))
	words := strings.Fields(text)
	if len(words) > 0 && !strings.ContainsAny(text, "\r\n") {
		c.Op, c.Text, words = words[0], words[0], words[1:]
	}
	switch c.Op {
	case opPulse:
		err = c.parsePin(words, maxPulseCommand, "pulse PIN, or pulse 2 500ms, with PIN from 1 to 4, for up to 1h")
	case opToggle:
		err = c.parsePin(words, 0, "toggle PIN, with PIN from 1 to 4")
	case opOpen:
		err = c.parseLength(words, maxOpen, "open, or open 5s, for up to 5m")
	case opUnlock:
		err = c.parseLength(words, maxUnlock, "unlock, or unlock 4h, for up to 31d")
	case opLock, opLockdown, opResume, opStop:
		err = c.parseLength(words, 0, c.Op+", with nothing after it")
	case opGarage:
		err = c.parseWay(strings.Join(words, " "))
	default:
		c, err = parseOwn(text)
	}
	c.Force, c.Swipe = given.Force, given.Swipe
	if err == nil && c.Swipe != "" && c.Op != opOpen {
		return c, apierr.Invalid(`only open takes "swipe"`)
	}
	return c, err
}

// ParseForAll reads a command for all doors at once.
func ParseForAll(text string) (Command, error) {
	c, err := Parse(api.Command{Cmd: text}, func(string) (Command, error) { return Command{}, nil })
	if !slices.Contains([]string{opLockdown, opLock, opUnlock}, c.Op) {
		return Command{}, apierr.Invalid("all doors take lockdown, lock or unlock, not %.30q", text)
	}
	return c, err
}

// TakesWithAll reports whether a command for all doors is for this reader.
func (d *Door) TakesWithAll(c Command) bool {
	switch {
	case d.settings.IsMachine():
		return false
	case c.Op == opUnlock:
		return d.settings.PinWith(api.RoleStrike) != 0
	}
	return d.canLockDown() || (c.Op == opLock && d.lock.lockdown)
}

func (c *Command) parseWay(way string) error {
	if way != "open" && way != "close" {
		return apierr.Invalid("write it as garage open or garage close")
	}
	c.toOpen, c.Text = way == "open", c.Text+" "+way
	return nil
}

func (c *Command) parsePin(arguments []string, most time.Duration, form string) error {
	if len(arguments) > 0 {
		c.pin, _ = strconv.Atoi(arguments[0]) // what is no number is no pin
	}
	if c.pin < 1 || c.pin > device.Pins {
		return apierr.Invalid("write it as %s", form)
	}
	c.Text += " " + strconv.Itoa(c.pin)
	return c.parseLength(arguments[1:], most, form)
}

func (c *Command) parseLength(arguments []string, most time.Duration, form string) error {
	if len(arguments) == 0 {
		return nil
	}
	text := strings.Join(arguments, "")
	length, err := time.ParseDuration(text)
	if days, dayErr := strconv.ParseUint(strings.TrimSuffix(text, "d"), 10, 8); dayErr == nil && strings.HasSuffix(text, "d") {
		length, err = time.Duration(days)*24*time.Hour, nil
	}
	// Two numbers side by side must not run together into one.
	joined := len(arguments) > 1 && strings.Trim(arguments[0], "0123456789.") == "" && strings.ContainsAny(arguments[1][:1], "0123456789.")
	if err != nil || joined || length < time.Millisecond || length > most {
		return apierr.Invalid("write it as %s", form)
	}
	c.length, c.Text = length, c.Text+" "+shortLength(length)
	return nil
}

// shortLength writes 4h in place of 4h0m0s.
func shortLength(length time.Duration) string {
	text := length.String()
	for _, zero := range [][2]string{{"m0s", "m"}, {"h0m", "h"}} {
		if short, found := strings.CutSuffix(text, zero[0]); found {
			text = short + zero[1]
		}
	}
	return text
}
