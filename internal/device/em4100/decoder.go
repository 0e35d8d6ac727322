package em4100

import (
	"bytes"
	"encoding/hex"
	"time"
)

const (
	stx = 0x02
	etx = 0x03

	idSize   = 5
	maxFrame = 16
	// repeatTime is how soon a frame with no sum must come again to be believed.
	repeatTime = time.Second
)

// read is a tag's id, and when its frame began.
type read struct {
	id [idSize]byte
	at time.Duration
}

// decoder finds three formats of frame in a stream. DATA is ten hex digits, and SUM the XOR of its bytes as two more.
//
//	STX DATA SUM ETX         RDM6300, Seeed Grove
//	STX DATA SUM CR LF ETX   ID-12LA, ID-20LA
//	LF DATA CR               Parallax
type decoder struct {
	frame   []byte
	beganAt time.Duration
	bare    *read // the last frame with no sum
	junk    int   // bytes since the last whole frame
}

// take notes a byte, and returns the read that it completes.
func (d *decoder) take(b byte, at time.Duration) (read, bool) {
	d.junk++
	summed := len(d.frame) > 0 && d.frame[0] == stx
	switch {
	case b == stx, b == '\n' && (!summed || len(d.frame) != maxFrame-2):
		d.frame, d.beganAt = append(d.frame[:0], b), at
	case len(d.frame) == 0:
	case summed && b == etx:
		return d.endSummed()
	case !summed && b == '\r':
		return d.endBare()
	case len(d.frame) == maxFrame:
		d.frame = d.frame[:0]
	default:
		d.frame = append(d.frame, b)
	}
	return read{}, false
}

// end returns the frame's digits as bytes, if there are so many.
func (d *decoder) end(size int) ([]byte, bool) {
	data, err := hex.AppendDecode(nil, bytes.TrimSuffix(d.frame[1:], []byte("\r\n")))
	d.frame = d.frame[:0]
	return data, err == nil && len(data) == size
}

func (d *decoder) endSummed() (read, bool) {
	data, ok := d.end(idSize + 1)
	var sum byte
	for _, b := range data {
		sum ^= b
	}
	if !ok || sum != 0 {
		return read{}, false
	}
	d.junk = 0
	return read{[idSize]byte(data), d.beganAt}, true
}

// endBare waits for two equal frames in a row, since noise gives such a reader phantom tags.
func (d *decoder) endBare() (read, bool) {
	data, ok := d.end(idSize)
	if !ok {
		return read{}, false
	}
	this, last := read{[idSize]byte(data), d.beganAt}, d.bare
	d.bare, d.junk = &this, 0
	return this, last != nil && last.id == this.id && this.at-last.at <= repeatTime
}
