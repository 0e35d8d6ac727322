//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"math/bits"
	"strings"

	"github.com/redbee-rfid/redbee/internal/sim"
)

// Each entry of the directory is a member with one tag. The first 48 have priority, and so fill the
// readers' lists. Swipes use those from firstSwiped on, which only the gateway can let in.
const (
	entries     = 10_000
	firstSwiped = 1_000
)

// card gives each member another number, spread as real ones are.
func card(member int) uint32 { return uint32(member+1) * 2654435761 }

func uid(member int) string { return fmt.Sprintf("01%08X", card(member)) }

func tag(member int) sim.Tag {
	c := bits.Reverse32(card(member))
	return sim.Tag{bits.Reverse8(1), byte(c), byte(c >> 8), byte(c >> 16), byte(c >> 24)}
}

// swiped is the nth tag of a round through those that are in the directory, but on no reader.
func swiped(n int) sim.Tag { return tag(firstSwiped + n%(entries-firstSwiped)) }

func fullList() (tags []sim.Tag) {
	for member := range sim.MaxTags {
		tags = append(tags, tag(member))
	}
	return tags
}

// membersCSV lists members for an import. Those from priority on, 48 of them, have priority.
func membersCSV(count, priority int) string {
	var csv strings.Builder
	csv.WriteString("person,name,uid,groups,priority\n")
	for m := range count {
		fmt.Fprintf(&csv, "m%d,Member %d,%s,members,%t\n", m, m, uid(m), m >= priority && m < priority+sim.MaxTags)
	}
	return csv.String()
}

// membersJSON is the same directory for Node-RED, by uid.
func membersJSON(count int) ([]byte, error) {
	members := map[string]any{}
	for m := range count {
		members[uid(m)] = map[string]string{"person": fmt.Sprint("m", m), "name": fmt.Sprint("Member ", m)}
	}
	return json.Marshal(members)
}
