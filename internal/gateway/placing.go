package gateway

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/device/redbee"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway/door"
)

// Readers have no serial number, so an id belongs to its line. A reader with that id on another line
// is a stranger: it gets no command, and its events name no reader, until a keeper says what it is.

// strangerRounds is how many searches may miss a stranger before it counts as gone.
const strangerRounds = 2

// candidates returns the lines that a stored reader may be on: its own, or else those that are new
// since its record was saved. It is certain if a single name has been replaced by another.
func (c *Core) candidates(place door.Place) (lines []*line, certain bool) {
	if own := c.lineSet(place.Port); own != nil {
		return []*line{own}, true
	}
	others := strings.FieldsFunc(place.OtherPorts, func(r rune) bool { return r == '\n' })
	lines = slices.DeleteFunc(slices.Clone(c.lines), func(l *line) bool { return slices.Contains(others, l.Setting) })
	othersKept := !slices.ContainsFunc(others, func(setting string) bool { return c.lineSet(setting) == nil })
	return lines, len(lines) == 1 && othersKept
}

func (c *Core) lineSet(setting string) *line {
	if at := slices.IndexFunc(c.lines, func(l *line) bool { return l.Setting == setting }); at >= 0 {
		return c.lines[at]
	}
	return nil
}

// placeOn returns what a reader's record says of a line.
func (c *Core) placeOn(l *line) door.Place {
	var others []string
	for _, other := range c.lines {
		if other != l {
			others = append(others, other.Setting)
		}
	}
	slices.Sort(others)
	return door.Place{Port: l.Setting, OtherPorts: strings.Join(others, "\n")}
}

// placeWaiting gives a line to each stored reader that has none, once all lines that it may be on
// have been searched and just one of them has it.
func (c *Core) placeWaiting() {
	for _, r := range c.known() {
		if r.line != nil || r.added() {
			continue
		}
		lines, certain := c.candidates(r.Place())
		found := slices.DeleteFunc(slices.Clone(lines), func(l *line) bool { _, heard := l.strangers[r.did]; return !heard })
		switch {
		case certain:
			c.place(r, lines[0])
		case len(found) == 1 && !slices.ContainsFunc(lines, func(l *line) bool { return !l.searched }):
			c.place(r, found[0])
		}
	}
}

// place puts a reader on a line. Nothing that is known of it on the old line holds on the new.
func (c *Core) place(r *entry, to *line) {
	c.cutOff(r)
	r.line = to
	delete(to.strangers, r.did)
	c.step(r, c.placeOn(to))
	c.tell(r, redbee.Link{Up: to.link.Up})
	c.showProblems()
}

// takeStranger publishes a stranger's event with no reader and no verdict.
func (c *Core) takeStranger(l *line, event bpan.Event) {
	switch event.(type) {
	case bpan.Found, bpan.Booted, bpan.Heard:
		l.strangers[int(event.Source().Reader)] = 0
		c.placeWaiting()
		c.showProblems()
	}
	c.hearUnnamed(l, event, true)
}

func (c *Core) ageStrangers(l *line) {
	for did := range l.strangers {
		if l.strangers[did]++; l.strangers[did] > strangerRounds {
			delete(l.strangers, did)
		}
	}
}

func (c *Core) strangerProblems(l *line) (problems []api.Problem) {
	for _, did := range slices.Sorted(maps.Keys(l.strangers)) {
		r := c.readers[did]
		if r == nil || (r.line == nil && !r.added()) {
			continue
		}
		name := c.dir.DoorName(did)
		text := fmt.Sprintf("A reader on %[1]s has the id %[2]d, which belongs to %[3]s on %[4]s, so the gateway leaves it alone. "+
			`If it is a new reader, give it a free id: "redbee readers renumber %[2]d NEW --port %[1]s". `, l.Name(), did, name, r.port())
		if r.added() {
			text += "If it has been replaced, take its power away."
		} else {
			text += fmt.Sprintf(`If it is %s, confirm the move: "redbee readers move %d --port %s".`, name, did, l.Name())
		}
		problems = append(problems, api.Problem{Code: api.ProblemStranger, DID: did, Port: l.Name(), Text: text})
	}
	return problems
}

// unplaced reports whether a RedBee has no line, and is not just waiting its turn at the start.
func (c *Core) unplaced(r *entry) bool {
	if r.line != nil || r.added() {
		return false
	}
	_, certain := c.candidates(r.Place())
	return !certain
}

func (c *Core) unplacedProblem(r *entry) string {
	return fmt.Sprintf("The serial ports have changed, and the gateway can't tell yet which one %s is on, so it doesn't work that door. "+
		`If this lasts, say which: "redbee readers move %d --port PORT".`, c.dir.DoorName(r.did), r.did)
}

// lineNamed finds a line by its setting, or by the name that is shown for it.
func (c *Core) lineNamed(port string) (*line, error) {
	var names []string
	for _, l := range c.lines {
		if l.Setting == port || l.Name() == port {
			return l, nil
		}
		names = append(names, l.Name())
	}
	return nil, &apierr.FieldError{Field: "port", Err: apierr.NotFound("the gateway has no line %.100q: it has %s", port, strings.Join(names, ", "))}
}

// Move confirms that a reader is on another line. The result is its state.
func (c *Core) Move(now door.Now, request api.ReaderMove, respond Respond) {
	c.now = now
	r, err := c.knownReader(request.DID)
	var to *line
	if err == nil {
		to, err = c.lineNamed(request.Port)
	}
	switch {
	case err != nil:
		respond(nil, err)
		return
	case r.added():
		respond(nil, apierr.Invalid("%s is no RedBee: to give it another port, add it again in its own place", c.dir.DoorName(r.did)))
		return
	case r.line == to:
	case r.device.State().Online:
		respond(nil, apierr.Invalid("%s still answers on %s, so the reader on %s is another one: give that a free id, or unplug the first",
			c.dir.DoorName(r.did), r.line.Name(), to.Name()))
		return
	default:
		c.place(r, to)
	}
	r.replies = append(r.replies, door.Reply{Caller: respond, Result: r.state(new(r.View())), Durable: true})
	c.sendReplies(r)
}

// Renumber gives a stranger a free id. It then appears as a new reader, with no settings.
func (c *Core) Renumber(request api.ReaderRenumbering, respond Respond) {
	l, err := c.lineNamed(request.Port)
	from, to := request.DID, request.To
	switch {
	case err != nil:
	case request.To < 1 || request.To > directory.MaxReaderID || request.DID < 1 || request.DID > directory.MaxReaderID:
		err = apierr.Invalid("a reader's id is 1 to %d", directory.MaxReaderID)
	case c.readers[from] == nil || c.readers[from].line == l:
		err = apierr.Invalid(`no second reader has the id %d on %s: to renumber a known one, send it "did %d"`, from, l.Name(), to)
	case c.taken(l, to):
		err = apierr.With(api.CodeExists, "the id %d is taken: choose one that no reader of the site has", to)
	default:
		_, err = l.submit(from, bpan.Command{Op: bpan.OpID, Value: request.To}, bpan.Options{}, func(done bpan.Done) {
			if done.Err == nil {
				delete(l.strangers, from)
				c.takePacket(l, bpan.Heard{Origin: bpan.Origin{Reader: bpan.ID(to), At: done.At}})
				c.showProblems()
			}
			respond(nil, redbee.Explain(from, bpan.Command{}, done.Err))
		})
		err = redbee.Explain(from, bpan.Command{}, err)
	}
	if err != nil {
		respond(nil, err)
	}
}

// taken reports whether a reader on a line can't have an id.
func (c *Core) taken(l *line, did int) bool {
	_, stranger := l.strangers[did]
	return stranger || c.moving[did] != nil || l.foreign[did] != "" || (c.readers[did] != nil && c.readers[did].Known())
}
