package sim

import (
	"strings"
	"testing"
	"time"
)

const ms = time.Millisecond

var blue = Tag{128, 64, 246, 54, 92}

func bpanReaders(ids ...int) (readers []ReaderConfig) {
	for _, id := range ids {
		readers = append(readers, ReaderConfig{ID: id, BPAN: true, BootPrompt: true})
	}
	return readers
}

func fullList() (tags []Tag) {
	for i := range byte(MaxTags) {
		tags = append(tags, Tag{200, 201, 202, 203, i})
	}
	return tags
}

// rig is a host in virtual time.
type rig struct {
	t      *testing.T
	device Device
	now    time.Duration
	last   time.Duration // when bytes last arrived
}

// wait wakes only when Next says so, which tests Next too.
func (r *rig) wait(d time.Duration) string {
	var got strings.Builder
	r.now += d
	for due, ok := r.device.Next(); ok && due <= r.now; due, ok = r.device.Next() {
		if p := r.device.Advance(due); len(p) > 0 {
			got.Write(p)
			r.last = due
		}
	}
	return got.String()
}

// do sends input if it ends in CR or is +++, and otherwise types it.
func (r *rig) do(input string) {
	r.t.Helper()
	if strings.HasSuffix(input, "\r") || input == "+++" {
		r.device.Write(r.now, []byte(input))
	} else if _, err := r.device.Ask(r.now, input); err != nil {
		r.t.Fatalf("%q: %v", input, err)
	}
}

// expect takes pairs: an input, and all that must come in the second after it.
func (r *rig) expect(script ...string) {
	r.t.Helper()
	for i := 0; i < len(script); i += 2 {
		r.do(script[i])
		if got := r.wait(time.Second); got != script[i+1] {
			r.t.Fatalf("%q gave %q, want %q", script[i], got, script[i+1])
		}
	}
}

func isJunk(text string) bool {
	for i := range len(text) {
		if text[i] < 0x80 {
			return false
		}
	}
	return text != ""
}
