package directory

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/redbee-rfid/redbee/api"
)

// maxAudited is how many people one edit names in the audit. It counts the rest.
const maxAudited = 1000

// Summarize adds a line about the edit as a whole to the audit, if the edit changes anything.
func (e *Edit) Summarize(summary string) { e.summary = summary }

// audit says in words what the edit changed, with an entry for each record. An entry names no
// other person than its own, and no tag's number, so that erasing a person can find every trace.
func (e *Edit) audit() (entries []api.AuditEntry) {
	add := func(entry api.AuditEntry, sentences ...string) {
		if entry.Summary = strings.Join(slices.DeleteFunc(sentences, isEmpty), " "); entry.Summary != "" {
			entries = append(entries, entry)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.touchedSchedules)) {
		add(api.AuditEntry{}, sentence("the schedule "+name, e.old.scheduleFacts(name), e.scheduleFacts(name)))
	}
	if !e.renaming {
		for _, name := range slices.Sorted(maps.Keys(e.touchedGroups)) {
			add(api.AuditEntry{}, sentence("the group "+name, e.old.groupFacts(name), e.groupFacts(name)))
		}
		for _, did := range e.changedDoors() {
			add(api.AuditEntry{DID: did}, e.doorSentence(did))
		}
		unnamed := 0
		for _, key := range e.peopleConcerned() {
			was, _ := e.old.people.Get(key)
			now, _ := e.people.Get(key)
			if len(entries) < maxAudited {
				add(api.AuditEntry{Person: key, DID: e.atDoor}, e.personSentences(was, now)...)
			} else if was == nil || now == nil || len(personDifferences(was, now)) > 0 || len(e.tagSentences(was, now)) > 0 {
				unnamed++
			}
		}
		if unnamed > 0 {
			add(api.AuditEntry{}, "Also changed "+english.Plural(unnamed, "more person", "more people")+".")
		}
	}
	if e.old.paused && !e.paused {
		add(api.AuditEntry{}, "Accepted the restored backup.")
	}
	if len(entries) > 0 || e.renaming {
		add(api.AuditEntry{DID: e.atDoor}, e.summary)
	}
	if !e.renaming {
		entries = append(entries, e.groupCopies()...)
	}
	return entries
}

func isEmpty(text string) bool { return text == "" }

// peopleConcerned returns the keys of the people who were changed, or whose tags were.
func (e *Edit) peopleConcerned() []string {
	keys := slices.Collect(maps.Keys(e.touchedPeople))
	for key := range e.touchedTags {
		if t, ok := e.tags.Get(key); ok && !e.touchedPeople[t.person] {
			keys = append(keys, t.person)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// fact is one field of a record, in words. Its value is empty while the field is not set.
type fact struct{ name, value string }

func flag(name string, set bool) fact {
	if set {
		return fact{name, "yes"}
	}
	return fact{name: name}
}

// sentence says how a record changed, from its facts before and after. nil is a record that isn't there.
func sentence(subject string, was, now []fact) string {
	var changes []string
	for i, f := range now {
		switch {
		case was == nil && f.value != "":
			changes = append(changes, f.name+": "+f.value)
		case was != nil && was[i] != f && cmp.Or(f.value, was[i].value) == "yes":
			changes = append(changes, f.name+": "+cmp.Or(f.value, "no"))
		case was != nil && was[i] != f:
			changes = append(changes, fmt.Sprintf("%s: %s → %s", f.name, cmp.Or(was[i].value, "none"), cmp.Or(f.value, "none")))
		}
	}
	details := " (" + strings.Join(changes, "; ") + ")."
	switch {
	case was == nil && now != nil && len(changes) == 0:
		return "Added " + subject + "."
	case was == nil && now != nil:
		return "Added " + subject + details
	case was != nil && now == nil:
		return "Removed " + subject + "."
	case len(changes) > 0:
		return "Changed " + subject + details
	}
	return ""
}

func (s *Snapshot) scheduleFacts(name string) []fact {
	found, ok := s.schedules.Get(name)
	if !ok {
		return nil
	}
	open := schedule{windows: found.windows}
	return []fact{{"hours", open.words(0)}, {"closed days", strings.Join(found.show().Except, ", ")}}
}

func (s *Snapshot) groupFacts(name string) []fact {
	g, ok := s.groups.Get(name)
	if !ok {
		return nil
	}
	var grants []string
	for _, grant := range g.grants {
		grants = append(grants, s.doorFact(grant.readers)+" ("+cmp.Or(grant.schedule, "at any hour")+")")
	}
	return []fact{{"doors", strings.Join(grants, ", ")}, flag("kept by hand", g.byHand)}
}

// doorFact names every door, so that no change hides behind "and 3 more".
func (s *Snapshot) doorFact(set readerSet) string {
	var names []string
	for _, did := range set.ids() {
		names = append(names, s.DoorName(did))
	}
	return strings.Join(names, ", ")
}

func (s *Snapshot) personFacts(p *person) []fact {
	if p == nil {
		return nil
	}
	return []fact{
		{"doors", s.doorFact(p.readers)}, {"groups", strings.Join(p.groups, ", ")}, {"first day", p.fromWords()}, {"last day", p.untilWords()},
		flag("disabled", p.disabled), flag("banned", p.banned), flag("priority", p.priority), {"source", p.source},
	}
}

func (e *Edit) personSentences(was, now *person) []string {
	if was == nil && now == nil {
		return nil
	}
	name := cmp.Or(now, was).shownName()
	sentences := []string{sentence(name, e.old.personFacts(was), e.personFacts(now))}
	if was != nil && now != nil && was.name != now.name {
		sentences = append(sentences, "Renamed "+was.shownName()+" to "+name+".")
	}
	return append(sentences, e.tagSentences(was, now)...)
}

func (e *Edit) tagSentences(was, now *person) (sentences []string) {
	if now == nil {
		return nil
	}
	facts := func(s *Snapshot, h holder) []fact {
		if h.person == nil || h.person.key != now.key {
			return nil
		}
		return []fact{{"label", h.tag.label}, flag("blocked", h.tag.blocked), {"barred at", s.doorFact(h.tag.barredAt())}}
	}
	subject := "a tag of " + now.shownName()
	for _, key := range now.tags {
		sentences = append(sentences, sentence(subject, facts(e.old, e.old.holderOf(key)), facts(e.Snapshot, e.holderOf(key))))
	}
	if was != nil {
		for _, key := range was.tags {
			if facts(e.Snapshot, e.holderOf(key)) == nil {
				sentences = append(sentences, "Removed "+subject+".")
			}
		}
	}
	sentences = slices.DeleteFunc(sentences, isEmpty)
	if len(sentences) > maxListed {
		return append(sentences[:maxListed], "Also changed "+english.Plural(len(sentences)-maxListed, "more tag", "more tags")+".")
	}
	return sentences
}
