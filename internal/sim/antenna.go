package sim

import "slices"

// readKind is what the next reading of a tag does.
type readKind int

const (
	readReports readKind = iota
	readSaves
	readDeletes
)

// working tells whether the device can read tags and watch pins.
func (r *reader) working() bool { return r.running && r.kind == readerType }

// read tells whether the reader saw the tag.
func (r *reader) read(tag Tag, repeat bool) bool {
	if !r.working() || !r.antenna {
		return false
	}
	event := SwipeEvent{At: r.net.now, ID: r.id, Tag: tag, Listed: r.lists(tag), Repeat: repeat}
	var packet string
	switch r.nextRead {
	case readSaves:
		packet = "ST:" + verdict(r.store(tag))
	case readDeletes:
		packet = "DT:" + verdict(r.remove(tag))
	case readReports:
		packet = "T:"
		if r.quirks.SwipeSpace {
			packet += " "
		}
		packet += verdict(event.Listed)
		if event.Listed && (!repeat || !r.quirks.RestFiresOnce) {
			event.Fired = r.pulse(tag)
		}
	}
	r.lastTag, r.nextRead = &tag, readReports
	if observe := r.net.config.OnSwipe; observe != nil {
		observe(event)
	}
	r.announce(packet + " " + r.quirks.spell(tag))
	return true
}

// rest reports a tag again and again (field). After a restart, the tag is new to the reader.
func (r *reader) rest(tag Tag, repeat bool) {
	r.net.cancel(r.resting)
	seen := r.read(tag, repeat && r.lastTag != nil)
	r.resting = r.net.after(r.quirks.restPeriod(), func() { r.rest(tag, seen) })
}

func (r *reader) switchAntenna(on bool) {
	if !r.working() || r.antenna == on {
		return
	}
	r.antenna = on
	packet := "X:P:0"
	if on {
		packet = "X:P:1"
	}
	if r.quirks.StrayPrompt {
		packet += ">"
	}
	r.announce(packet + " ")
}

func (r *reader) lists(tag Tag) bool { return slices.Contains(r.tags, tag) }

// worn memory takes a write without complaint, and stays as it was.
func (r *reader) worn() bool { return r.writes.Total() >= r.quirks.wearLimit() }

// store is false when the list has no room for the tag.
func (r *reader) store(tag Tag) bool {
	switch {
	case r.lists(tag):
	case len(r.tags) >= MaxTags:
		return false
	case !r.worn():
		r.tags = append(r.tags, tag)
	}
	return true
}

// remove is false when the tag was not listed.
func (r *reader) remove(tag Tag) bool {
	i := slices.Index(r.tags, tag)
	if i >= 0 && !r.worn() {
		r.tags = slices.Delete(r.tags, i, i+1)
	}
	return i >= 0
}
