package directory

import "github.com/redbee-rfid/redbee/internal/credential"

// Room is what a reader's own list can hold.
type Room struct {
	Size int
	// Swipes is the kind of credential that the reader gives. Bits includes Wiegand26.
	Swipes credential.Kind
}

// usualRoom is taken for a reader until Plan hears of its own.
var usualRoom = Room{Size: 48, Swipes: credential.EM4100}

// reads reports whether the reader can read a kind of tag at all.
func (r Room) reads(key tagKey) bool {
	kind := key.kind()
	switch r.Swipes {
	case credential.EM4100, credential.Card:
		return key.isFob()
	case credential.Low24:
		return key.isFob() || kind == credential.Wiegand26
	case credential.Bits:
		return kind == credential.Bits || kind == credential.Wiegand26
	}
	return kind == r.Swipes
}

// takes reports whether enough is known of a tag for the reader to store it.
func (r Room) takes(key tagKey) bool {
	return r.reads(key) && (key.whole() || r.Swipes != credential.EM4100)
}

// entry returns a tag as the reader's list has it.
func (r Room) entry(key tagKey) credential.Credential {
	if r.Swipes == credential.Card {
		key = key.stem()
	}
	return key.credential()
}

// swipe returns what the reader gives for a tag.
func (r Room) swipe(key tagKey) credential.Credential {
	entry := r.entry(key)
	if r.Swipes == credential.Low24 {
		return credential.FromLow24([3]byte(entry.Bytes()[len(entry.Bytes())-3:]))
	}
	return entry
}
