package reader

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// The gateway's own commands.
const (
	opPulse    bpan.Op = "pulse"
	opOpen     bpan.Op = "open"
	opUnlock   bpan.Op = "unlock"
	opLock     bpan.Op = "lock"
	opLockdown bpan.Op = "lockdown"
	opResume   bpan.Op = "resume"
	opStop     bpan.Op = "stop"
	opGarage   bpan.Op = "garage" // Value: an index into garageWays
)

var garageWays = []string{"close", "open"}

const (
	maxPulseCommand = time.Hour
	maxOpen         = 5 * time.Minute
	maxUnlock       = 31 * 24 * time.Hour
)

// Command is one of the reader's commands, or one of the gateway's own.
type Command struct {
	bpan.Command
	Force bool
	Swipe string
	By    string // who sent it
}

// WorksDoor reports whether the command is one of those that lock and unlock a door, or stop a machine.
func (c Command) WorksDoor() bool {
	return slices.Contains([]bpan.Op{opOpen, opUnlock, opLock, opLockdown, opGarage, opResume, opStop}, c.Op)
}

// Parse reads a command as a user gives it.
func Parse(given api.Command) (Command, error) {
	command := Command{Force: given.Force, Swipe: given.Swipe}
	text := strings.ToLower(strings.TrimSpace(given.Cmd))
	words := append(strings.Fields(text), "")
	command.Op = bpan.Op(words[0])
	if strings.ContainsAny(text, "\r\n") {
		command.Op = ""
	}
	arguments := words[1:max(1, len(words)-1)]
	var err error
	switch command.Op {
	case opPulse:
		err = command.parsePulse(arguments)
	case opOpen:
		err = command.parseLength(arguments, maxOpen, "open, or open 5s, for up to 5m")
	case opUnlock:
		err = command.parseLength(arguments, maxUnlock, "unlock, or unlock 4h, for up to 31d")
	case opLock, opLockdown, opResume, opStop:
		err = command.parseLength(arguments, 0, string(command.Op)+", with nothing after it")
	case opGarage:
		if command.Value = slices.Index(garageWays, strings.Join(arguments, " ")); command.Value < 0 {
			err = apierr.Invalid("write it as garage open or garage close")
		}
	default:
		if command.Command, err = bpan.ParseCommand(text); errors.Is(err, bpan.ErrUnknownCommand) {
			err = fmt.Errorf("%w; the gateway's are pulse, open, unlock, lock, lockdown, garage, resume and stop", err)
		}
	}
	if err == nil && command.Swipe != "" && command.Op != opOpen {
		return command, apierr.Invalid(`only open takes "swipe"`)
	}
	return command, err
}

// ParseForAll reads a command for all doors at once.
func ParseForAll(text string) (Command, error) {
	command, err := Parse(api.Command{Cmd: text})
	if !slices.Contains([]bpan.Op{opLockdown, opLock, opUnlock}, command.Op) {
		return Command{}, apierr.Invalid("all doors take lockdown, lock or unlock, not %.30q", text)
	}
	return command, err
}

// TakesWithAll reports whether a command for all doors is for this reader.
func (r *Reader) TakesWithAll(c Command) bool {
	switch {
	case r.isMachine():
		return false
	case c.Op == opUnlock:
		return r.settings.pinWith(api.RoleStrike) != 0
	}
	return r.settings.hasPulsedPin() || (c.Op == opLock && r.door.lockdown)
}

func (c *Command) parsePulse(arguments []string) error {
	const form = "pulse PIN, or pulse 2 500ms, with PIN from 1 to 4, for up to 1h"
	if len(arguments) > 0 {
		if n, err := strconv.Atoi(arguments[0]); err == nil && n >= 1 && n <= bpan.Pins {
			c.Pins = []bpan.PinLevel{{Pin: n}}
			return c.parseLength(arguments[1:], maxPulseCommand, form)
		}
	}
	return apierr.Invalid("write it as %s", form)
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
	c.Length = length
	return nil
}

// Harm says how the command would cut a reader off, or is empty. taken is asked about a new id.
func (c Command) Harm(did bpan.ID, mode bpan.Mode, taken func(bpan.ID) bool) string {
	switch to := bpan.ID(c.Value); {
	case c.Op == bpan.OpFactoryReset:
		return "would wipe its list, id, mode and baud rate"
	case c.Op == bpan.OpID && to != 0 && to != did && taken(to):
		return "would give it an id that is taken"
	case mode == bpan.ModeDirect:
	case c.Op == bpan.OpBaud:
		return "would cut it off until its XBee is set to the same rate by hand"
	case c.Op == bpan.OpBPAN && c.Value == 0:
		return "would take it off the network"
	}
	return ""
}

// String returns the command in its plain form.
func (c Command) String() string {
	text := string(c.Op)
	switch c.Op {
	case opPulse:
		text += " " + strconv.Itoa(c.Pins[0].Pin)
	case opGarage:
		text += " " + garageWays[c.Value]
	case opOpen, opUnlock, opLock, opLockdown, opResume, opStop:
	default:
		return c.Command.String()
	}
	if c.Length == 0 {
		return text
	}
	length := c.Length.String()
	for _, zero := range [][2]string{{"m0s", "m"}, {"h0m", "h"}} {
		if short, found := strings.CutSuffix(length, zero[0]); found {
			length = short + zero[1]
		}
	}
	return text + " " + length
}
