package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// Quirk is one open question.
type Quirk struct {
	Name     string
	Values   []string // the first is the default
	Question string

	get func(*Quirks) string
	set func(q *Quirks, value int)
}

// quirk ties the words in names, which "|" separates, to the values of a field.
func quirk[T comparable](name, names, question string, field func(*Quirks) *T, values ...T) Quirk {
	words := strings.Split(names, "|")
	return Quirk{
		Name: name, Values: words, Question: question,
		set: func(q *Quirks, value int) { *field(q) = values[value] },
		get: func(q *Quirks) string {
			if i := slices.Index(values, *field(q)); i >= 0 {
				return words[i]
			}
			return fmt.Sprint(*field(q))
		},
	}
}

func either(name, names, question string, field func(*Quirks) *bool) Quirk {
	return quirk(name, names, question, field, false, true)
}

var quirkTable = []Quirk{
	quirk("event-prefix", "full|short|spaced|none", "Do events and boot prompts in BPAN mode open with `@5/0:`, `@5:`, `@5: ` or nothing?",
		func(q *Quirks) *EventPrefix { return &q.EventPrefix }, PrefixFull, PrefixShort, PrefixSpaced, PrefixNone),
	quirk("reply-break", "before|after|none", "Is the line break that opens a reply before the prefix, after it or absent?",
		func(q *Quirks) *ReplyBreak { return &q.ReplyBreak }, BreakBeforePrefix, BreakAfterPrefix, BreakNone),
	either("echo", "no|yes", "Does a reader echo the commands that are addressed to it?",
		func(q *Quirks) *bool { return &q.Echo }),
	quirk("ping-prompt", "each|last|none", "Which answers to a ping end in a prompt?",
		func(q *Quirks) *PingPrompt { return &q.PingPrompt }, PromptEach, PromptLast, PromptNone),
	either("ping-form", "full|prose", "Is a ping's answer `@5: #RFIDReader:5:1.0.0:…` or `@5: RFIDReader:1.0.0:…`?",
		func(q *Quirks) *bool { return &q.PingProse }),
	either("direct-prefixed", "nack|silent", "What does a direct-mode reader say to a line with a prefix?",
		func(q *Quirks) *bool { return &q.DirectIgnores }),
	either("bpan-unprefixed", "silent|nack", "What does a BPAN reader say to a line without one?",
		func(q *Quirks) *bool { return &q.BPANRefuses }),
	either("did-ack", "old|new", "Which id is on the `ACK` of `did N`?",
		func(q *Quirks) *bool { return &q.DidAcksAsNew }),
	either("gio-order", "asked|pin", "In which order are the digits of `gio 3 1`?",
		func(q *Quirks) *bool { return &q.GioByPin }),
	either("empty-list", "ack|comma", "Is an empty list `ACK` or `,ACK`?",
		func(q *Quirks) *bool { return &q.EmptyListComma }),
	either("st-listed", "ack|nack", "What does `st` of a listed tag get?",
		func(q *Quirks) *bool { return &q.StListedNack }),
	either("rm-unlisted", "nack|ack", "What does `rm` of an unlisted tag get?",
		func(q *Quirks) *bool { return &q.RmUnlistedAck }),
	either("ap-survives", "yes|no", "Does `ap` survive a restart?",
		func(q *Quirks) *bool { return &q.ForgetsAutopulse }),
	either("rfp-survives", "yes|no", "Does `rfp 0` survive a restart?",
		func(q *Quirks) *bool { return &q.ForgetsAntenna }),
	either("disarm-survives", "no|yes", "Is an autopulse that `sio` or `gio` ended still off after a restart?",
		func(q *Quirks) *bool { return &q.SioOutlastsBoot }),
	either("ap-idles", "yes|no", "Does `ap` put the pin at its idle level?",
		func(q *Quirks) *bool { return &q.ApKeepsLevel }),
	either("unset-pins-report", "no|yes", "Does a pin report changes before `gio` has made it an input?",
		func(q *Quirks) *bool { return &q.UnsetPinsReport }),
	quirk("rest-period", "200ms|50ms|100ms|500ms|1s", "How often is a resting tag reported?",
		func(q *Quirks) *time.Duration { return &q.RestPeriod }, 0, 50*time.Millisecond, 100*time.Millisecond, 500*time.Millisecond, time.Second),
	either("rest-refires", "yes|no", "Does each report of a resting tag fire the autopulse again?",
		func(q *Quirks) *bool { return &q.RestFiresOnce }),
	either("early-command", "dropped|queued", "What becomes of a command that comes before the last one is answered?",
		func(q *Quirks) *bool { return &q.QueuesCommands }),
	quirk("wear-limit", "100000|10000", "After how many `st`, `rm` and `ap` does the list take no more changes?",
		func(q *Quirks) *int { return &q.WearLimit }, 0, 10_000),
	either("swipe-space", "no|yes", "Is a swipe `T: ACK`, with a space?",
		func(q *Quirks) *bool { return &q.SwipeSpace }),
	either("event-in-list", "yes|no", "Can a reader's own event come between the packets of its `ls`?",
		func(q *Quirks) *bool { return &q.SwipeWaitsForList }),
	either("stray-prompt", "no|yes", "Does a `>` follow the value of `X:P`?",
		func(q *Quirks) *bool { return &q.StrayPrompt }),
	either("cb-order", "rising|swapped", "Do the codes of `cb` rise with the rate, or are 0 and 1, and 3 and 5, swapped?",
		func(q *Quirks) *bool { return &q.BaudCodesSwapped }),
	quirk("ctl-time", "500ms|10ms|3s", "How long does `ctl` take?",
		func(q *Quirks) *time.Duration { return &q.CtlTime }, 0, 10*time.Millisecond, 3*time.Second),
	either("rtr-junk", "yes|no", "Does junk come before the boot prompt after `rtr`?",
		func(q *Quirks) *bool { return &q.CleanReset }),
	either("gio-spaces", "no|yes", "Does `gio 1 2` give `0 0`, with a space?",
		func(q *Quirks) *bool { return &q.GioSpaced }),
	either("tag-padding", "no|yes", "Are a tag's numbers padded to three digits?",
		func(q *Quirks) *bool { return &q.PadsTags }),
	quirk("line-end", "crlf|cr|lf", "Is a line break CR LF, a bare CR or a bare LF?",
		func(q *Quirks) *LineEnd { return &q.LineEnd }, EndCRLF, EndCR, EndLF),
	either("at-restarts", "no|yes", "Does a BPAN reader start its line afresh at an `@`?",
		func(q *Quirks) *bool { return &q.RestartsAtSign }),
	either("readers-send-to", "all|gateway", "Do the readers' XBees broadcast, or send to the gateway's alone and retry?",
		func(q *Quirks) *bool { return &q.ReadersToGateway }),
	either("gateway-repeats", "no|yes", "Does the gateway's XBee send each broadcast three times?",
		func(q *Quirks) *bool { return &q.GatewayRepeats }),
}

// AllQuirks lists every name and value that [Quirks.Set] takes.
func AllQuirks() []Quirk { return slices.Clone(quirkTable) }

// RandomQuirks picks an answer to every question about the firmware. The radio stays without
// retries, which would hide most of a test's losses.
func RandomQuirks(rng *rand.Rand) Quirks {
	var q Quirks
	for _, entry := range quirkTable {
		entry.set(&q, rng.IntN(len(entry.Values)))
	}
	q.ReadersToGateway, q.GatewayRepeats = false, false
	return q
}

// Set takes "name=value", or several with commas between them.
func (q *Quirks) Set(settings string) error {
	for setting := range strings.SplitSeq(settings, ",") {
		name, value, _ := strings.Cut(strings.TrimSpace(setting), "=")
		i := slices.IndexFunc(quirkTable, func(entry Quirk) bool { return entry.Name == name })
		if i < 0 {
			return fmt.Errorf("there is no quirk %q: 'redbee sim --list-quirks' shows them", name)
		}
		entry := quirkTable[i]
		choice := slices.Index(entry.Values, value)
		if choice < 0 {
			return fmt.Errorf("quirk %s can't be %q: choose from %s", name, value, strings.Join(entry.Values, ", "))
		}
		entry.set(q, choice)
	}
	return nil
}

// String gives the answers that aren't the default, in the form that Set takes.
func (q Quirks) String() string {
	var settings []string
	for _, entry := range quirkTable {
		if value := entry.get(&q); value != entry.Values[0] {
			settings = append(settings, entry.Name+"="+value)
		}
	}
	return strings.Join(settings, ",")
}
