package members

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// maxDoubts is how many doubts are shown.
const maxDoubts = 100

// doubt is something about a list that a keeper has to settle.
type doubt struct {
	api.MembersDoubt
	holds bool // the list gives nothing meanwhile
}

// yieldsToForce is false for the questions that need an answer, and not just a yes.
func (d doubt) yieldsToForce() bool {
	return d.Code != api.DoubtColumnUndecided && d.Code != api.DoubtUnknownWord
}

// review is a list with its doubts.
type review struct {
	list
	shape    shape
	doubts   []doubt
	cutRow   bool          // the last row may have been cut off
	given    []int         // the default readers that people have been given
	withheld []int         // default readers that have become machines or restricted
	skipped  []sheet.Fault // that a keeper has accepted
	faulty   []sheet.Fault // that force would accept
	forced   bool          // the doubts that yield to force are settled
}

// review compares a list with the last that was applied, and with the directory.
func (s *Service) review(l list) review {
	r := review{list: l, shape: shapeOf(l.file)}
	known, people := s.knownBefore(r), s.gateway.Directory()
	r.given = known.Given
	r.doubtColumns(known)
	r.doubtBlanks(known, people)
	r.doubtFaults(known)
	r.doubtEnd(people)
	r.doubtDefaults(people)
	if l.echoes {
		for i, d := range r.doubts {
			if d.Value != "" {
				r.doubts[i].Value = ""
				r.doubts[i].Text = fmt.Sprintf("Row %d can't be read. Its text is not shown, because the file repeats the address or the token.", d.Row)
			}
		}
	}
	return r
}

func (r *review) add(holds bool, d api.MembersDoubt) { r.doubts = append(r.doubts, doubt{d, holds}) }

// force settles what it can. It settles nothing of a list that stays held, since the next file may differ.
func (r review) force() review {
	r.forced = !slices.ContainsFunc(r.doubts, func(d doubt) bool { return d.holds && !d.yieldsToForce() })
	return r
}

// open returns the doubts that are not settled.
func (r review) open() []doubt {
	return slices.DeleteFunc(slices.Clone(r.doubts), func(d doubt) bool { return r.forced && d.yieldsToForce() })
}

func (r review) isHeld() bool {
	return slices.ContainsFunc(r.open(), func(d doubt) bool { return d.holds })
}

func shown(doubts []doubt) []api.MembersDoubt {
	first := []api.MembersDoubt{}
	for _, d := range doubts[:min(len(doubts), maxDoubts)] {
		first = append(first, d.MembersDoubt)
	}
	return first
}

func (r *review) doubtColumns(known knowledge) {
	for _, c := range r.file.Undecided() {
		name := nameOf(c)
		isExcused := slices.Contains(known.Excused, name)
		text := fmt.Sprintf("The column %q may limit access, and is not read. Say how to read it, or to ignore it.", name)
		r.add(!isExcused, api.MembersDoubt{Code: api.DoubtColumnUndecided, Column: name, Text: text})
	}
	missing := slices.Clone(r.file.Missing)
	for _, c := range known.Shape.lostIn(r.shape, r.choices.Columns) {
		if !slices.ContainsFunc(missing, func(name string) bool { return strings.EqualFold(name, c.Name) }) {
			missing = append(missing, c.Name)
		}
	}
	for _, name := range missing {
		text := fmt.Sprintf("The column %q was read before, and is gone. Mend the list, name the column that has taken its place, or go on without it.", name)
		r.add(true, api.MembersDoubt{Code: api.DoubtColumnMissing, Column: name, Text: text})
	}
}

// doubtBlanks finds a column that has lost its cells. A blank last day never comes, and a blank status enables a newcomer.
func (r *review) doubtBlanks(known knowledge, people *directory.Snapshot) {
	endless := r.endless(people)
	for _, c := range r.shape.Columns {
		was := known.Shape.peerOf(c)
		isEmptied := c.Fill == fillNone && !r.shape.isExport() && (was.Fill == fillMost || was.Fill == fillSome && c.Kind == kindUntil && endless > 0)
		switch {
		case isEmptied:
			r.add(true, api.MembersDoubt{Code: api.DoubtColumnBlank, Column: c.Name,
				Text: fmt.Sprintf("The column %q was filled in before, and is blank in every row. Mend the list, or accept it as it is.", c.Name)})
		case c.Kind == kindUntil && endless > lossLimit(people.PeopleFrom(directory.FetchedSource)):
			r.add(true, api.MembersDoubt{Code: api.DoubtColumnBlank, Column: c.Name,
				Text: fmt.Sprintf("The column %q is blank for %d people who have a last day, so they would never expire. "+
					"Mend the list, or accept it as it is.", c.Name, endless)})
		}
	}
}

// endless counts the people whose last day the list would clear.
func (r *review) endless(people *directory.Snapshot) int {
	cleared := map[string]bool{}
	for i := range r.file.Rows {
		row := &r.file.Rows[i]
		if r.file.Change(row).Until.Null {
			if p, _ := people.PersonOf(&r.file, row); p.Until != "" {
				cleared[p.Person] = true
			}
		}
	}
	return len(cleared)
}

// doubtFaults asks about an unknown word once, however many rows have it.
func (r *review) doubtFaults(known knowledge) {
	asked := map[[2]string]bool{}
	for _, f := range r.file.Faults {
		d := api.MembersDoubt{Code: api.DoubtFaultyRow, Column: f.Column, Value: f.Value, Row: f.Row, Text: sentence(f.Text)}
		word := [2]string{f.Column, strings.ToLower(f.Value)}
		switch {
		case f.Code == sheet.FaultUnknownWord && asked[word]:
		case f.Code == sheet.FaultUnknownWord:
			asked[word] = true
			d.Code = api.DoubtUnknownWord
			d.Text = fmt.Sprintf("Row %d, column %q: %.40q is not a word that is known. Say whether it means yes or no.", f.Row, f.Column, f.Value)
			r.add(false, d)
		case slices.Contains(known.Skipped, markOf(f)):
			r.skipped = append(r.skipped, f)
		default:
			r.faulty = append(r.faulty, f)
			r.add(false, d)
		}
	}
}

func (r review) acceptedFaults() []sheet.Fault {
	if r.forced {
		return slices.Concat(r.skipped, r.faulty)
	}
	return r.skipped
}

// notes keep the accepted faults in sight.
func (r review) notes() []string {
	var rows []string
	for _, f := range r.acceptedFaults() {
		rows = append(rows, fmt.Sprint(f.Row))
	}
	if rows = slices.Compact(rows); len(rows) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Faulty rows that a keeper has accepted, whose people stay as they were: %s.",
		strings.Join(rows[:min(len(rows), maxDoubts)], ", "))}
}

// markOf knows a fault again after its row has moved, and holds nothing that an erasure must find.
func markOf(f sheet.Fault) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", []string{f.Code, f.Person, f.Column, f.Value}))
	return fmt.Sprintf("%x", sum[:6])
}

func sentence(text string) string { return strings.ToUpper(text[:1]) + text[1:] + "." }

// doubtEnd finds a file that is cut right after its last comma. Many whole files end without a line
// break too, so the blank must be news: the person has a date there, or is new where most rows have a value.
func (r *review) doubtEnd(people *directory.Snapshot) {
	rows := r.file.Rows
	if len(rows) == 0 || rows[len(rows)-1].Line != r.file.Unended {
		return
	}
	row := &rows[len(rows)-1]
	change := r.file.Change(row)
	p, isKnown := people.PersonOf(&r.file, row)
	for _, c := range slices.Backward(r.file.Columns) {
		kind := kindOf(c.As)
		if isFilled := filledTests[kind]; isFilled == nil || isFilled(change) {
			return
		}
		if kind == kindUntil && p.Until != "" || kind == kindFrom && p.From != "" || !isKnown && r.shape.find(kind).Fill == fillMost {
			r.cutRow = true
			r.add(false, api.MembersDoubt{Code: api.DoubtCutOff, Column: nameOf(c), Row: row.Line,
				Text: fmt.Sprintf("Row %d, column %q: the file ends at this blank cell, so it may have been cut off. "+
					"Fill the cell in, or accept it as it is.", row.Line, nameOf(c))})
			return
		}
	}
}

// doubtDefaults finds the default readers that are more than the plain doors that a keeper ticked.
func (r *review) doubtDefaults(people *directory.Snapshot) {
	for _, did := range r.choices.DefaultReaders {
		guard := people.Guard(did)
		if guard == "" || guard == r.choices.Guards[did] {
			continue
		}
		if guard == "machine" {
			guard = "a machine"
		}
		r.withheld = append(r.withheld, did)
		r.add(false, api.MembersDoubt{Code: api.DoubtDefaultReader, DID: did,
			Text: fmt.Sprintf("The default reader %s is %s now, so newcomers don't get it. Untick it to take it from those who "+
				"have it by default, or accept the list to let them keep it.", people.DoorName(did), guard)})
	}
}
