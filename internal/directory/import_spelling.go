package directory

import (
	"encoding/binary"
	"math/bits"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// NearMatch looks for an unknown tag under the numbers that other systems make of it, which an import
// can't tell from real ones. It returns a value of api.Event.NearMatch, or "".
// The tag stays unknown: the match may be by chance.
func (s *Snapshot) NearMatch(swiped bpan.Tag) string {
	var mirrored, backwards, digitsMirrored bpan.Tag
	for i, b := range swiped {
		mirrored[i], backwards[len(swiped)-1-i], digitsMirrored[i] = bits.Reverse8(b), b, bits.RotateLeft8(bits.Reverse8(b), 4)
	}
	number := swiped.Number()
	facility, card := number>>16&0xFF, number&0xFFFF
	for _, spelling := range [...]struct {
		key tagKey
		how string
	}{
		{keyOf(mirrored), api.NearMatchBits},
		{cardKey(binary.BigEndian.Uint32(swiped[1:])), api.NearMatchBits},
		{keyOf(digitsMirrored), api.NearMatchBits},
		{keyOf(backwards), api.NearMatchBytes},
		{cardKey(bits.ReverseBytes32(number)), api.NearMatchBytes},
		{cardKey(facility<<16 | card), api.NearMatchWiegand},
		{cardKey(facility*100_000 + card), api.NearMatchWiegand},
	} {
		if _, ok := s.tags.Get(spelling.key); ok {
			return spelling.how
		}
	}
	return ""
}
