package probe

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
)

const (
	directTime = 300 * time.Millisecond
	// glanceTime is enough for a reader in direct mode to be asked again, and for the ids up to 16.
	glanceTime = 1200 * time.Millisecond
	maxHeard   = 4096
)

var bareID = regexp.MustCompile(`[\r\n] *([1-9][0-9]{0,2}|0[0-9]{2}) *[\r\n]+ *>`)

// ErrNobody means that nothing answered at any rate.
var ErrNobody = errors.New("no reader answers")

// UnreadableAdvice is what to do about bytes that can't be read.
const UnreadableAdvice = "the line is noisy, the rate is wrong, or a reader speaks differently. Start the gateway with " +
	"REDBEE_CAPTURE_FILE=capture.txt, swipe a spare tag, and report the fault with that capture"

// UnreadableError means that no reader was found, though bytes came at that rate.
type UnreadableError struct{ Baud int }

func (e UnreadableError) Error() string {
	return fmt.Sprintf("bytes arrive at %d baud that can't be read: %s", e.Baud, UnreadableAdvice)
}

// Try is a spell of listening at one rate.
type Try struct {
	Baud int
	Time time.Duration
}

// FixedRate reports whether the rate of a port is set at its far end.
func FixedRate(port string) bool { return strings.HasPrefix(port, "tcp://") }

// AnyRate is the quickest way to a reader whose rate is unknown.
func AnyRate(port string, likeliest int) []Try {
	if FixedRate(port) {
		return []Try{{likeliest, glanceTime}, {likeliest, RoundTime}}
	}
	rates := slices.DeleteFunc(bpan.BaudRates(), func(rate int) bool { return rate == likeliest })
	rates = slices.Insert(rates, 0, likeliest)
	var plan []Try
	for _, limit := range []time.Duration{glanceTime, RoundTime} {
		for _, rate := range rates {
			plan = append(plan, Try{rate, limit})
		}
	}
	return plan
}

// SetRateFirst is AnyRate for a line that ought to work: it gets no junk unless it is silent.
func SetRateFirst(port string, set int) []Try {
	first := Try{set, RoundTime}
	return append([]Try{first}, slices.DeleteFunc(AnyRate(port, set), func(try Try) bool { return try == first })...)
}

// Find returns the line at the first try that something answers. Failing that, the error is
// ErrNobody or an UnreadableError.
func Find(ctx context.Context, open bpan.Opener, plan []Try, d *prompt.Dialog) (*Line, error) {
	failure := ErrNobody
	for i, try := range plan {
		done := d.Busy(fmt.Sprintf("Looking for a reader at %d baud (try %d of %d)", try.Baud, i+1, len(plan)), try.Time+directTime)
		line, err := listen(ctx, open, try)
		done()
		switch {
		case errors.As(err, new(UnreadableError)):
			if errors.Is(failure, ErrNobody) {
				failure = err // the likeliest rate comes first
			}
		case line != nil || err != nil:
			return line, err
		}
	}
	return nil, failure
}

// listen returns nil if nothing answers.
func listen(ctx context.Context, open bpan.Opener, try Try) (*Line, error) {
	direct, err := directIDs(ctx, open, try.Baud)
	if err != nil {
		return nil, err
	}
	line, err := Open(ctx, open, bpan.Config{Baud: try.Baud})
	if err != nil {
		return nil, err
	}
	for i, id := range direct {
		line.device(id, true).Duplicate = slices.Contains(direct[:i], id)
	}
	if len(direct) == 0 {
		_, err = line.Within(ctx, try.Time, func(bpan.Event) bool { return len(line.Devices) > 0 })
	}
	if err == nil && len(line.Devices) == 0 && line.Unreadable {
		err = UnreadableError{Baud: try.Baud}
	}
	if err != nil || len(line.Devices) == 0 {
		line.Close()
		return nil, err
	}
	return line, nil
}

// directIDs collects every answer to one bare did. The bus can't: it takes a line to be either a
// network or one direct reader.
func directIDs(ctx context.Context, open bpan.Opener, baud int) (ids []bpan.ID, _ error) {
	port, err := clearing(open)(ctx, baud)
	if err != nil {
		return nil, err
	}
	defer port.Close()
	limited, cancel := context.WithTimeout(ctx, directTime)
	defer cancel()
	context.AfterFunc(limited, func() { port.Close() })
	if _, err := io.WriteString(port, "did\r"); err != nil {
		return nil, err
	}
	heard, _ := io.ReadAll(io.LimitReader(port, maxHeard)) // it ends with the Close
	for _, answer := range bareID.FindAllSubmatch(heard, -1) {
		if id, _ := strconv.Atoi(string(answer[1])); id >= 1 && id <= bpan.MaxID {
			ids = append(ids, bpan.ID(id))
		}
	}
	return ids, ctx.Err()
}

// IDs lists the devices' ids with commas between them.
func IDs(devices []Device) string {
	ids := make([]string, len(devices))
	for i, device := range devices {
		ids[i] = fmt.Sprint(device.ID)
	}
	return strings.Join(ids, ", ")
}

// ModeName returns a mode as it is written in a sentence.
func ModeName(mode bpan.Mode) string {
	if mode == bpan.ModeBPAN {
		return "BPAN"
	}
	return string(mode)
}
