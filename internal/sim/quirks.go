package sim

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// Quirks answers the protocol's open questions. The zero value holds the likeliest answers.
// [AllQuirks] tells what each field means.
type Quirks struct {
	EventPrefix       EventPrefix
	ReplyBreak        ReplyBreak
	Echo              bool
	PingPrompt        PingPrompt
	PingProse         bool
	DirectIgnores     bool // a prefixed line
	BPANRefuses       bool // a line with no prefix
	DidAcksAsNew      bool
	GioByPin          bool
	EmptyListComma    bool
	StListedNack      bool
	RmUnlistedAck     bool
	ForgetsAutopulse  bool
	ForgetsAntenna    bool
	SioOutlastsBoot   bool
	ApKeepsLevel      bool
	UnsetPinsReport   bool
	RestPeriod        time.Duration // 0 is 200 ms
	RestFiresOnce     bool
	QueuesCommands    bool
	WearLimit         int // 0 is 100,000 writes
	SwipeSpace        bool
	SwipeWaitsForList bool
	StrayPrompt       bool
	BaudCodesSwapped  bool
	CtlTime           time.Duration // 0 is 500 ms
	CleanReset        bool
	GioSpaced         bool
	PadsTags          bool
	LineEnd           LineEnd
	RestartsAtSign    bool
	ReadersToGateway  bool
	GatewayRepeats    bool
}

// EventPrefix is what opens an event or a boot prompt in BPAN mode.
type EventPrefix int

// The answers, for reader 5.
const (
	PrefixFull   EventPrefix = iota // "@5/0:"
	PrefixShort                     // "@5:"
	PrefixSpaced                    // "@5: "
	PrefixNone
)

// ReplyBreak is where the line break that opens a reply goes in BPAN mode.
type ReplyBreak int

// The answers.
const (
	BreakBeforePrefix ReplyBreak = iota
	BreakAfterPrefix
	BreakNone
)

// PingPrompt is which answers to a ping end in a prompt.
type PingPrompt int

// The answers.
const (
	PromptEach PingPrompt = iota
	PromptLast
	PromptNone
)

// LineEnd is how a reader breaks a line.
type LineEnd int

// The answers.
const (
	EndCRLF LineEnd = iota
	EndCR
	EndLF
)

// withLineEnds respells the CR LFs of a text.
func (q *Quirks) withLineEnds(text string) []byte {
	return []byte(strings.ReplaceAll(text, "\r\n", [...]string{"\r\n", "\r", "\n"}[q.LineEnd]))
}

func (q *Quirks) spell(tag Tag) string {
	if q.PadsTags {
		return fmt.Sprintf("%03d %03d %03d %03d %03d", tag[0], tag[1], tag[2], tag[3], tag[4])
	}
	return tag.String()
}

func (q *Quirks) restPeriod() time.Duration { return cmp.Or(q.RestPeriod, 200*time.Millisecond) }
func (q *Quirks) ctlTime() time.Duration    { return cmp.Or(q.CtlTime, 500*time.Millisecond) }
func (q *Quirks) wearLimit() int            { return cmp.Or(q.WearLimit, 100_000) }
