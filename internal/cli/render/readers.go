package render

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/redbee-rfid/redbee/api"
)

// Status shows the gateway's own state.
func Status(names Names, state api.BridgeState) string {
	var t table
	if verdict := state.Summary; verdict.State != "" {
		// A problem has its own row, but a door that stands unlocked is no problem.
		t.add("Site", verdict.State+when(verdict.Detail != "" && !slices.Contains(state.Problems, verdict.Detail), ". "+verdict.Detail))
	}
	t.add("Version", state.Version)
	lines := ""
	if len(state.Lines) > 1 {
		lines = "\n" + serialLines(names, state.Lines)
	} else {
		t.add("Port", state.Port)
		t.add("Link", join(state.Link, when(state.Baud != 0, strconv.Itoa(state.Baud)+" baud")))
		t.add("Mode", state.Mode)
	}
	t.add("Readers", names.list(state.Readers))
	if len(state.Problems) == 0 {
		t.add("Problems", "none")
	}
	for _, problem := range state.Problems {
		t.add("Problem", problem)
	}
	return t.String() + lines
}

// Readers shows a row for each reader.
func Readers(readers []api.ReaderState) string {
	t := newTable("ID", "NAME", "STATUS", "LINK", "FIRMWARE", "ACCESS", "TAGS", "DOOR")
	for _, r := range readers {
		t.add(strconv.Itoa(r.DID), r.Name, presence(r), known("%d%%", r.LinkQuality),
			known("%s", r.Firmware), r.Settings.Access, storedTags(r), door(r))
	}
	return t.or("No readers. Power one, then run 'redbee scan'; 'redbee doctor' says what is wrong.")
}

// Reader shows one reader with its settings and pins.
func Reader(r api.ReaderState) string {
	var t table
	t.add("Reader", strconv.Itoa(r.DID))
	t.add("Name", r.Name)
	t.add("Status", presence(r))
	if r.Kind != "" && r.Kind != api.KindRedBee {
		t.add("Device", join(r.Kind+" on "+r.Port, known("address %d", r.Address), when(r.Online, either(&r.Encrypted, "encrypted", "not encrypted")),
			when(r.Settings.Reads != api.ReadsRaw, "reads "+r.Settings.Reads)))
	}
	if r.Settings.Opens != nil {
		t.add("Opens", fmt.Sprint("the door of reader ", *r.Settings.Opens))
	}
	t.add("Access", join(r.Settings.Access, when(r.Settings.Restricted, "restricted"), when(r.Settings.StoreDated, "stores people with a last day")))
	t.add("Tags", storedTags(r))
	if r.Sync != nil && r.Sync.People > 0 && r.Machine == nil {
		t.add("Fallback", fmt.Sprintf("%d of %s can get in while the gateway is down", r.Sync.OfflinePeople, HeadCount(r.Sync.People)))
	}
	if r.Sync != nil && r.Sync.Warning != "" {
		t.add("Warning", r.Sync.Warning)
	}
	if r.Present != nil {
		t.add("Lying there", cmp.Or(r.Present.PersonName, "a tag with no name")+", since "+clock(r.Present.Since))
	}
	if r.Settings.HoldMS != nil {
		t.add("Hold time", milliseconds(*r.Settings.HoldMS))
	}
	if r.Machine != nil {
		t.add("Machine", door(r))
		t.add("Longest session", length(int64(r.Settings.SessionMaxS)))
	}
	if r.Door != nil || r.Settings.HeldOpenS > 0 || r.Settings.ForcedAlarm || r.Settings.UnlockSchedule != "" {
		t.add("Door", door(r))
		t.add("Held-open alarm", either(new(r.Settings.HeldOpenS > 0), fmt.Sprintf("after %ds", r.Settings.HeldOpenS), "off"))
		t.add("Forced alarm", either(&r.Settings.ForcedAlarm, "on", "off"))
		t.add("Unlock schedule", r.Settings.UnlockSchedule)
	}
	for _, number := range slices.Sorted(maps.Keys(r.Settings.Pins)) {
		if n, _ := strconv.Atoi(number); r.Can == nil || slices.Contains(r.Can.Outputs, n) || slices.Contains(r.Can.Inputs, n) {
			t.add("Pin "+number, pin(r.Settings.Pins[number], r.Pins[number]))
		}
	}
	return t.String()
}

func pin(p api.PinSettings, level *int) string {
	pulses := slices.Contains([]string{api.RoleStrike, api.RoleOpener, api.RolePulse, api.RoleButton}, p.Role)
	return join(p.Role, when(p.Name != "", strconv.Quote(p.Name)), when(p.Class != "", "class "+p.Class),
		when(p.Role != api.RoleUnused, "active "+p.Active), when(pulses, milliseconds(p.MS)),
		when(p.DebounceMS > 0, "debounced for "+milliseconds(p.DebounceMS)),
		when(p.Restore != nil && !*p.Restore, "off after a restart"), known("now %d", level))
}

func milliseconds(ms int) string { return (time.Duration(ms) * time.Millisecond).String() }

func storedTags(r api.ReaderState) string {
	if r.Sync == nil {
		return known("%d", r.TagCount)
	}
	return join(known("%d", r.Sync.Stored), either(&r.Sync.InSync, "in sync", "not in sync"))
}

func door(r api.ReaderState) string {
	if r.Door == nil && r.Machine == nil {
		return ""
	}
	return r.Summary.State + when(r.Summary.Detail != "", ": "+r.Summary.Detail)
}

// Attention lists the doors and machines that are not as they usually are.
func Attention(readers []api.ReaderState) string {
	var t table
	for _, r := range readers {
		if level := r.Summary.Level; (level == api.LevelWarn || level == api.LevelBad) && door(r) != "" {
			t.add(r.Name, door(r))
		}
	}
	return when(t.String() != "", "\n"+t.String())
}

// Result shows what a reader's command gave.
func Result(result json.RawMessage) string {
	var (
		text   string
		tags   []api.TagNumber
		fields map[string]any
	)
	switch {
	case len(result) == 0 || string(result) == "null":
		return "ok\n"
	case json.Unmarshal(result, &text) == nil:
		return Lines(text) + "\n"
	case json.Unmarshal(result, &tags) == nil:
		t := newTable("CARD", "UID", "TAG")
		for _, tag := range tags {
			t.add(tag.Card, tag.UID, tag.Tag)
		}
		return t.or("The reader stores no tags.")
	case json.Unmarshal(result, &fields) == nil:
		var t table
		for _, name := range slices.Sorted(maps.Keys(fields)) {
			t.add(name+":", fmt.Sprint(fields[name]))
		}
		return t.String()
	}
	return Text(string(result)) + "\n"
}

// Sync shows how each reader's own list differs from the directory.
func Sync(names Names, diffs []api.ListDiff) string {
	summary := newTable("READER", "STORED", "STATE")
	changes := newTable("READER", "CHANGE", "CARD", "UID", "PERSON", "NAME")
	paused := false
	for _, diff := range diffs {
		before := len(*changes)
		list := func(change string, tags []api.Tag) {
			for _, tag := range tags {
				changes.add(names.one(diff.DID), change, shownNumber(tag.TagNumber), tag.UID, tag.Person, tag.PersonName)
			}
		}
		list("remove", diff.Remove)
		list("add", diff.Add)
		list("adopt", diff.Adopt)
		state := "in sync"
		if n := len(*changes) - before; !diff.Read {
			state = "not read yet"
		} else if n > 0 {
			state = english.Plural(n, "difference", "")
		}
		summary.add(names.one(diff.DID), when(diff.Read, strconv.Itoa(len(diff.Stored))), join(state, when(diff.Paused, "paused")))
		paused = paused || diff.Paused
	}
	parts := []string{summary.or("The gateway keeps no reader's list. To have it keep one: redbee readers set ID --access gateway")}
	if len(*changes) > 1 {
		parts = append(parts, changes.String())
	}
	if paused {
		parts = append(parts, "A backup was restored, so no list is written. Block any tag that was lost since, then run 'redbee sync accept'.\n"+
			"A tag to adopt is then let in, unless you add --refuse and its number.\n")
	}
	return strings.Join(parts, "\n")
}

// Unconfirmed names the readers whose list is behind the directory. It is empty if there are none.
func Unconfirmed(readers []api.ReaderState) string {
	var behind []string
	for _, r := range readers {
		if r.Sync != nil && !r.Sync.InSync {
			behind = append(behind, Text(r.Name)+when(!r.Online, " (offline)"))
		}
	}
	return when(behind != nil, "Not yet confirmed by "+join(behind...)+". A reader opens for a tag while it stores it: see 'redbee sync'.\n")
}

func presence(r api.ReaderState) string {
	if r.Unanswered {
		return "not answering"
	}
	return either(&r.Online, "online", "offline")
}
