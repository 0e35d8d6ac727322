package credential

import "slices"

// MaxFrames is how many frames a tag can have.
const MaxFrames = 2

// Frame is what a Wiegand reader sends: so many bits, left-justified.
type Frame struct {
	Length int
	Data   []byte
}

// Frames returns each frame that FromBits takes for this tag, for a device that matches bits by itself.
func (c Credential) Frames(reads Reads) []Frame {
	data := slices.Clone(c.Bytes())
	if c.kind == NFC && reads == ReadsNFCReversed {
		slices.Reverse(data)
	}
	frames := []Frame{{int(c.length), data}}
	switch c.kind {
	case EM4100, Card:
		frames = []Frame{withParity(data[len(data)-3:]), withParity(data[len(data)-4:])}
	case NFC, Wiegand26:
		frames = append(frames, withParity(data))
	}
	return slices.DeleteFunc(frames, func(f Frame) bool {
		read, err := FromBits(f.Length, f.Data, reads)
		return err != nil || !read.Fits(c)
	})
}

// withParity is the reverse of withinParity.
func withParity(payload []byte) Frame {
	f := Frame{Length: 8*len(payload) + 2, Data: make([]byte, len(payload)+1)}
	parity := [2]byte{0, 1}
	for i, b := range payload {
		f.Data[i] |= b >> 1
		f.Data[i+1] = b << 7
		for bit := range 8 {
			parity[(8*i+bit)/(4*len(payload))] ^= b >> (7 - bit) & 1
		}
	}
	f.Data[0] |= parity[0] << 7
	f.Data[len(payload)] |= parity[1] << 6
	return f
}
