package bus

import (
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// FreshFor is the longest that a card or a button's press may have waited in a reader, and still open a door.
const FreshFor = 1500 * time.Millisecond

// maxDrain is how many polls a reader with a long queue keeps its outputs waiting.
const maxDrain = 8

// polling is what is known of a reader that has proved itself.
type polling struct {
	// emptyAt is when a poll was first sent that found nothing. A reader stamps nothing with a time,
	// so all that is known of a card's age is that it came after this.
	emptyAt   time.Time
	polls     int
	aliveAt   time.Time
	more      bool        // the last poll brought something, so more may wait
	questions []wire.Code // to ask once the reader's queue is empty, so that nothing older follows the answer
	early     *wire.Card  // came before the reader had proved itself
}

func (r *reader) startPolling() {
	r.phase, r.more = draining, true
	r.questions = []wire.Code{wire.LSTAT}
	if r.up.Inputs > 0 {
		r.questions = append(r.questions, wire.ISTAT)
	}
	if r.remote || r.access.Tampered { // only then, since few devices know the question
		r.questions = append(r.questions, wire.RSTAT)
	}
	if r.early != nil {
		r.report(Card{*r.early, Wait{Old: true}})
	}
}

func (r *reader) nextQuestion() wire.Message {
	if r.emptyAt.IsZero() || len(r.questions) == 0 {
		return wire.Ask(wire.POLL)
	}
	question := r.questions[0]
	r.questions = r.questions[1:]
	if question == wire.RSTAT {
		r.access.Tampered = false // one that chokes on it must not be asked for ever
	}
	return wire.Ask(question)
}

// hear takes a reply from a reader that has proved itself. Any reply may bring news, whatever was asked.
// Key presses, and all else that is not read here, go no further.
func (r *reader) hear(now time.Time, e *exchange, reply wire.Message) (wantsVerdict bool) {
	refusal, refused := reply.Refusal()
	switch {
	case refused && e.Code == wire.POLL:
		r.restart(now, whyRefused(reply))
		return false
	case refused:
		r.end(e.Command, refusal)
	default:
		r.end(e.Command, nil)
	}

	empty := e.Code == wire.POLL && reply.Code == wire.ACK
	if empty {
		r.emptyAt, r.restarts = e.first, 0
	}
	if e.Code == wire.POLL {
		r.more = !empty || len(r.questions) > 0
	}

	wantsVerdict = r.pass(now, e.Code, reply)
	r.polls++
	if r.phase == draining && (empty || r.polls >= maxDrain) {
		r.phase, r.down = online, nil
		r.report(r.up)
	}
	return wantsVerdict
}

// pass reports the news in a reply.
func (r *reader) pass(now time.Time, asked wire.Code, reply wire.Message) (wantsVerdict bool) {
	if r.phase == online && now.Sub(r.aliveAt) >= time.Second {
		r.aliveAt = now
		r.report(Alive{})
	}
	wait := Wait{Old: true}
	if !r.emptyAt.IsZero() {
		wait.Age = now.Sub(r.emptyAt)
		wait.Old = wait.Age > FreshFor || asked == wire.ISTAT
	}
	if card, ok := reply.Card(); ok {
		r.report(Card{card, wait})
		return !wait.Old
	}
	if states, ok := reply.Inputs(); ok {
		r.report(Inputs{states, wait})
		return !wait.Old
	}
	if tampered, ok := reply.Tamper(); ok {
		if reply.Code == wire.LSTATR {
			r.local = tampered
		} else {
			r.remote = tampered
		}
		r.report(Tamper{r.local || r.remote})
	}
	return false
}
