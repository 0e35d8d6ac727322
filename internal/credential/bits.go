package credential

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// Reads says what a Wiegand or OSDP reader's bits are. The bits themselves don't tell.
type Reads string

// The values of a reader's setting "reads".
const (
	ReadsRaw         Reads = "raw"
	ReadsEM4100      Reads = "em4100"
	ReadsNFC         Reads = "nfc"
	ReadsNFCReversed Reads = "nfc_reversed"
)

// FromBits returns the credential that a reader sent as left-justified bits. Bits that don't have
// the length or the parity of what it reads stay bits, and so match no tag of that kind.
func FromBits(length int, data []byte, reads Reads) (Credential, error) {
	size := (length + 7) / 8
	if length < 1 || length > MaxBits || len(data) < size {
		return Credential{}, fmt.Errorf("a credential has 1 to %d bits, and this one claims %d in %d bytes", MaxBits, length, len(data))
	}
	raw := of(Bits, length, data[:size])
	raw.data[size-1] &^= spareBits(length)

	payload, hasParity := raw.withinParity()
	isNFC := reads == ReadsNFC || reads == ReadsNFCReversed
	if isNFC && length%8 == 0 {
		payload = slices.Clone(raw.Bytes())
	}
	switch {
	case hasParity && length == 26 && reads == ReadsEM4100:
		return of(Low24, 24, payload), nil
	case hasParity && length == 26:
		return of(Wiegand26, 24, payload), nil
	case hasParity && length == 34 && reads == ReadsEM4100:
		return FromCard(binary.BigEndian.Uint32(payload)), nil
	case isNFC && isUIDLength(len(payload)):
		if reads == ReadsNFCReversed {
			slices.Reverse(payload)
		}
		return FromNFC(payload)
	}
	return raw, nil
}

// spareBits returns the bits of the last byte that are past a length.
func spareBits(length int) byte { return byte(1)<<((8-length%8)%8) - 1 }

// withinParity returns the whole bytes between Wiegand's two parity bits, if those are right: even
// over the first half, and odd over the second.
func (c Credential) withinParity() (payload []byte, ok bool) {
	length := int(c.length)
	if length%8 != 2 {
		return nil, false
	}
	var ones [2]byte
	for i := range length {
		ones[2*i/length] += c.data[i/8] >> (7 - i%8) & 1
	}
	if ones[0]%2 != 0 || ones[1]%2 != 1 {
		return nil, false
	}
	for i := range length / 8 {
		payload = append(payload, c.data[i]<<1|c.data[i+1]>>7)
	}
	return payload, true
}
