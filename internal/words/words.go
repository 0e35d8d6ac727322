// Package words puts numbers into English.
package words

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"
)

// Count returns a number with its noun: "1 tag", "2 tags".
func Count(n int, noun string) string { return english.Plural(n, noun, "") }

// People returns "1 person" or "2 people".
func People(n int) string { return english.Plural(n, "person", "people") }

// Length returns a length of time, to the minute once it is one: "45 s", "1 h 5 min".
func Length(seconds int64) string {
	if seconds < 60 {
		return fmt.Sprintf("%d s", seconds)
	}
	minutes := (seconds + 30) / 60
	var parts []string
	if minutes >= 60 {
		parts = append(parts, fmt.Sprintf("%d h", minutes/60))
	}
	if minutes%60 != 0 {
		parts = append(parts, fmt.Sprintf("%d min", minutes%60))
	}
	return strings.Join(parts, " ")
}
