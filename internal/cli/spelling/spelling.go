// Package spelling turns a tag's number, however it is written, into all its other spellings.
package spelling

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/bpan"
)

var wiegandForm = regexp.MustCompile(`^(\d{1,3}) *[,:/ -] *(\d{1,5})$`)

// Reading is one way to understand the text. A question mark stands for what the text doesn't hold.
type Reading struct {
	As      string `json:"read_as"` // "tag", "uid", "card" or "wiegand"
	Tag     string `json:"tag"`
	UID     string `json:"uid"`
	Card    string `json:"card"`
	Wiegand string `json:"wiegand"`
}

// Read returns every reading of the text: two for ten bare digits, else one.
func Read(text string) ([]Reading, error) {
	text = strings.TrimSpace(text)
	if parts := wiegandForm.FindStringSubmatch(text); parts != nil {
		facility, facilityErr := strconv.ParseUint(parts[1], 10, 8)
		number, numberErr := strconv.ParseUint(parts[2], 10, 16)
		if facilityErr != nil || numberErr != nil {
			return nil, fmt.Errorf("%q is not Wiegand 26: its two numbers go up to 255 and 65535", text)
		}
		return []Reading{partial("wiegand", facility<<16|number, 2)}, nil
	}
	var readings []Reading
	if number, err := bpan.ParseCard(text); err == nil {
		readings = append(readings, partial("card", uint64(number), 1))
	}
	// Five numbers of two digits each, with spaces between them, are a tag to every other command.
	uid, uidErr := bpan.ParseUID(text)
	switch tag, err := bpan.ParseTag(text); {
	case err == nil && (uidErr != nil || tag != uid):
		readings = append(readings, whole("tag", tag))
	case uidErr == nil:
		readings = append(readings, whole("uid", uid))
	}
	if readings == nil {
		return nil, fmt.Errorf("%.40q is not a tag: write five numbers up to 255 (128 64 246 54 92), a uid (01026F6C3A), "+
			"a printed number (0040856634) or Wiegand 26 (111,27706)", text)
	}
	return readings, nil
}

func whole(as string, tag bpan.Tag) Reading {
	return Reading{As: as, Tag: tag.String(), UID: tag.UID(), Card: tag.Card(), Wiegand: tag.Wiegand()}
}

// partial spells an id whose first bytes are missing.
func partial(as string, id uint64, missing int) Reading {
	tag, _ := bpan.ParseUID(fmt.Sprintf("%010X", id)) // ten hex digits always parse
	r := whole(as, tag)
	r.Tag = strings.Repeat("? ", missing) + strings.Join(strings.Fields(r.Tag)[missing:], " ")
	r.UID = strings.Repeat("??", missing) + r.UID[2*missing:]
	if missing > 1 {
		r.Card = "?"
	}
	return r
}

var headings = map[string]string{
	"tag":     "As the reader's five numbers:",
	"uid":     "As a uid:",
	"card":    "As a printed number, which lacks the tag's first byte (a swipe shows it):",
	"wiegand": "As Wiegand 26, which lacks the tag's first two bytes (a swipe shows them):",
}

// Show writes the readings for a person.
func Show(readings []Reading) string {
	blocks := make([]string, len(readings))
	for i, r := range readings {
		blocks[i] = fmt.Sprintf("%s\n  tag         %s\n  uid         %s\n  card        %s\n  Wiegand 26  %s\n", headings[r.As], r.Tag, r.UID, r.Card, r.Wiegand)
	}
	return strings.Join(blocks, "\n")
}
