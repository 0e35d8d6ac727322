package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// sharedField is a field that several rows must agree on.
type sharedField struct {
	field field
	show  func(*Row) string // the same for values that agree, and "" for a blank
	copy  func(to, from *Row)
}

func shared[T any](f field, of func(*Row) *T, show func(T) string) sharedField {
	return sharedField{f, func(r *Row) string { return show(*of(r)) }, func(to, from *Row) { *of(to) = *of(from) }}
}

var tagFields = []sharedField{
	shared(fieldUID, func(r *Row) *string { return &r.UID }, showText),
	shared(fieldPerson, func(r *Row) *string { return &r.Person }, showText),
	shared(fieldLabel, func(r *Row) *common { return &r.label }, common.String),
	shared(fieldBlocked, func(r *Row) *answer { return &r.blocked }, showAnswer),
	shared(fieldBarred, func(r *Row) *common { return &r.barred }, showSet),
	shared(fieldGrant, func(r *Row) *common { return &r.doors }, common.String),
}

var personFields = []sharedField{
	shared(fieldName, func(r *Row) *string { return &r.name }, showText),
	shared(fieldReaders, func(r *Row) *common { return &r.readers }, showSet),
	shared(fieldGroups, func(r *Row) *common { return &r.groups }, showSet),
	shared(fieldFrom, func(r *Row) *common { return &r.from }, common.String),
	shared(fieldUntil, func(r *Row) *common { return &r.until }, common.String),
	shared(fieldEnabled, func(r *Row) *answer { return &r.enabled }, showAnswer),
	shared(fieldStatus, func(r *Row) *answer { return &r.hasStatus }, showAnswer),
	shared(fieldPriority, func(r *Row) *answer { return &r.priority }, showAnswer),
	shared(fieldBan, func(r *Row) *answer { return &r.banned }, showAnswer),
	shared(fieldSource, func(r *Row) *common { return &r.source }, common.String),
}

func showText(text string) string { return text }

func showAnswer(a answer) string { return [...]string{blank: "", no: "no", yes: "yes"}[a] }

func showSet(set common) string {
	list := set.String()
	if !strings.Contains(list, "|") {
		return list
	}
	return strings.Join(slices.Sorted(strings.SplitSeq(list, "|")), "|")
}

// shareDoors fills a person's blank rows from the first that answers. Filled rows may differ: each is about its tag.
func shareDoors(rows []*Row) {
	if at := slices.IndexFunc(rows, func(r *Row) bool { return r.doors != common{} }); at >= 0 {
		for _, r := range rows {
			r.doors = cmp.Or(r.doors, rows[at].doors)
		}
	}
}

// merge makes the rows of one person agree, and leaves one row for each tag.
func (p *parser) merge() {
	var repeats tally
	isRepeat := map[int]bool{}
	for _, rows := range p.sameTags() {
		p.agree(rows, tagFields, "the same tag")
		if rows[0].Person == "" {
			p.agree(rows, personFields, "the same tag")
		}
		for _, r := range rows[1:] {
			isRepeat[r.Line] = true
		}
	}
	for _, rows := range p.sharing(func(r *Row) string { return r.Person }) {
		p.agree(rows, personFields, "the same person")
		shareDoors(rows)
	}
	p.reportDisputes()
	for _, r := range p.Rows {
		if from, until := r.from.String(), r.until.String(); until != "" && asEnd(until) <= from && !isRepeat[r.Line] {
			p.faults.add(badCell(r.Line, p.Column(string(fieldUntil))),
				fmt.Errorf("the last day, %s, is before the first, %s: correct one of them", until, from))
		}
	}
	if p.options.KeepGoing {
		p.leaveOut()
	}
	kept := p.Rows[:0]
	for _, r := range p.Rows {
		if isRepeat[r.Line] {
			repeats.add(r.Line)
			continue
		}
		r.enabled = cmp.Or(r.enabled, r.ifBlank)
		kept = append(kept, r)
	}
	p.Rows = kept
	for _, rows := range [][]Row{p.Rows, p.LeftOut} {
		for i := range rows {
			if rows[i].UID != "" {
				rows[i].Card = ""
			}
		}
	}
	p.noteRows("Skipped for repeating an earlier row's tag", repeats)
}

// sameTags returns the sets of rows that name one tag. Two uids may share a card number and are still two tags.
func (p *parser) sameTags() [][]*Row {
	uidOfCard := map[string]*Row{}
	twins := map[string]*Row{}
	for i := range p.Rows {
		if r := &p.Rows[i]; r.UID != "" {
			if first := uidOfCard[r.Card]; first == nil {
				uidOfCard[r.Card] = r
			} else if first.UID != r.UID {
				twins[r.Card] = r
			}
		}
	}
	return p.sharing(func(r *Row) string {
		twin := twins[r.Card]
		if twin == nil {
			return r.Card
		}
		if r.UID == "" {
			p.faults.add(badCell(r.Line, p.Column(string(fieldCard))), fmt.Errorf("%s is the card number of two tags, in rows %d and %d: "+
				"give the uid instead", quote(r.Card), uidOfCard[r.Card].Line, twin.Line))
			return ""
		}
		return "uid " + r.UID
	})
}

// sharing returns the sets of two or more rows with the same key, other than "".
func (p *parser) sharing(key func(*Row) string) (sets [][]*Row) {
	type place struct{ firstRow, set int32 } // set counts from 1
	places := make(map[string]place, len(p.Rows))
	for i := range p.Rows {
		k := key(&p.Rows[i])
		if k == "" {
			continue
		}
		switch at, seen := places[k]; {
		case !seen:
			places[k] = place{firstRow: int32(i)}
		case at.set == 0:
			sets = append(sets, []*Row{&p.Rows[at.firstRow], &p.Rows[i]})
			places[k] = place{at.firstRow, int32(len(sets))}
		default:
			sets[at.set-1] = append(sets[at.set-1], &p.Rows[i])
		}
	}
	return sets
}

// agree fills the rows' blanks from each other, and finds the cells that differ.
func (p *parser) agree(rows []*Row, fields []sharedField, why string) {
	for _, f := range fields {
		at := slices.IndexFunc(rows, func(r *Row) bool { return f.show(r) != "" })
		if at < 0 {
			continue
		}
		source, want := rows[at], f.show(rows[at])
		for _, r := range rows {
			if got := f.show(r); got == "" || got == want {
				f.copy(r, source)
			} else {
				p.dispute(dispute{r.Line, source.Line, f.field, why})
			}
		}
	}
}
