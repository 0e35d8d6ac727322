package directory

import (
	"encoding/binary"
	"math/bits"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// NearMatch looks for an unknown tag under the numbers that other systems make of it, which an import
// can't tell from real ones. It returns a value of api.Event.NearMatch, or "".
// The tag stays unknown: the match may be by chance. It also tells of a swipe that fits several tags.
func (s *Snapshot) NearMatch(swiped credential.Credential) string {
	if len(s.fit(swiped).tags) > 1 {
		return api.NearMatchTwins
	}
	number, isFob := swiped.Number()
	if !isFob {
		return ""
	}
	type spelling struct {
		key tagKey
		how string
	}
	var spellings []spelling
	if five, whole := swiped.Tag(); whole {
		var backwards, digitsMirrored [5]byte
		for i, b := range five {
			backwards[len(five)-1-i], digitsMirrored[i] = b, bits.RotateLeft8(bits.Reverse8(b), 4)
		}
		spellings = []spelling{
			{keyOf(credential.FromUID(five)), api.NearMatchBits},
			{cardKey(binary.BigEndian.Uint32(five[1:])), api.NearMatchBits},
			{keyOf(credential.FromTag(digitsMirrored)), api.NearMatchBits},
			{keyOf(credential.FromTag(backwards)), api.NearMatchBytes},
		}
	}
	facility, card := number>>16&0xFF, number&0xFFFF
	spellings = append(spellings,
		spelling{cardKey(bits.ReverseBytes32(number)), api.NearMatchBytes},
		spelling{cardKey(facility<<16 | card), api.NearMatchWiegand},
		spelling{cardKey(facility*100_000 + card), api.NearMatchWiegand},
	)
	for _, other := range spellings {
		if _, ok := s.tags.Get(other.key); ok {
			return other.how
		}
	}
	return ""
}
