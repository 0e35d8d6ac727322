package wire

import "encoding/binary"

// A Decoder finds frames in a stream that has noise in it, and comes in pieces of any size.
// It holds less than MaxFrame bytes between calls.
type Decoder struct {
	held []byte
	// Skipped counts the bytes that were neither a frame's nor a mark.
	Skipped int
}

// Feed returns the frames that p completes.
func (d *Decoder) Feed(p []byte) []Frame {
	d.held = append(d.held, p...)
	var frames []Frame
	// Noise can look like the start of a long frame, so the search goes on past one that is unfinished.
	done, unfinished := 0, len(d.held)
	for at := 0; at < len(d.held); at++ {
		size, possible := frameSize(d.held[at:])
		if !possible {
			continue
		}
		if at+size > len(d.held) {
			unfinished = min(unfinished, at)
			continue
		}
		if f, ok := parse(d.held[at : at+size]); ok {
			frames = append(frames, f)
			d.skip(d.held[done:at])
			done, unfinished = at+size, len(d.held)
			at = done - 1
		}
	}
	d.skip(d.held[done:unfinished])
	d.held = append(d.held[:0], d.held[unfinished:]...)
	return frames
}

// Reset gives up a frame that is unfinished.
func (d *Decoder) Reset() {
	d.skip(d.held)
	d.held = d.held[:0]
}

func (d *Decoder) skip(noise []byte) {
	for _, c := range noise {
		if c != mark {
			d.Skipped++
		}
	}
}

// frameSize returns how many bytes a frame that begins b needs, as far as b tells.
func frameSize(b []byte) (size int, possible bool) {
	if b[0] != start {
		return 0, false
	}
	if len(b) < headerSize {
		return headerSize, true
	}
	size = int(binary.LittleEndian.Uint16(b[2:]))
	known := b[4]&^(sequenceBits|crcBit|securityBit) == 0
	return size, known && size >= headerSize+2 && size <= MaxFrame
}
