// Package wire is OSDP (IEC 60839-11-5) as bytes: frames, messages and the secure channel.
package wire

import (
	"bytes"
	"encoding/binary"
)

// An Address names a reader on its bus.
type Address uint8

const (
	// MaxAddress is the highest that a reader can have.
	MaxAddress Address = 126
	// Broadcast reaches every reader, so it is of use only with one that is alone.
	Broadcast Address = 127
)

// MaxFrame is the longest frame that the standard lets a bus carry, in bytes.
const MaxFrame = 1440

const (
	mark  = 0xFF // lets the line settle before a frame
	start = 0x53

	headerSize = 5 // start, address, length, control
	macSize    = 4

	replyBit = 0x80 // of the address

	sequenceBits = 0x03 // of the control byte
	crcBit       = 0x04
	securityBit  = 0x08
)

// A Frame is a message with its envelope.
type Frame struct {
	Address  Address
	Reply    bool
	Sequence uint8 // 1, 2, 3, 1 and so on. 0 starts afresh
	Checksum bool  // the frame ends in a sum of one byte, and not in a CRC
	Security Security
	// Detail is what follows the type in the security block: in a handshake, the choice of key.
	Detail []byte
	Message
	MAC [macSize]byte // if the Security has one
}

// Security is the type of a frame's security block.
type Security uint8

// The four steps of the handshake, and the frames of a session.
const (
	Plain            Security = 0
	Challenging      Security = 0x11
	Challenged       Security = 0x12
	Proving          Security = 0x13
	Proved           Security = 0x14
	SignedCommand    Security = 0x15
	SignedReply      Security = 0x16
	EncryptedCommand Security = 0x17
	EncryptedReply   Security = 0x18
)

// HasMAC reports whether the frame belongs to a session.
func (s Security) HasMAC() bool { return s >= SignedCommand && s <= EncryptedReply }

// NextSequence returns the number that follows n.
func NextSequence(n uint8) uint8 { return n%3 + 1 }

// Bytes returns the frame as it is sent.
func (f Frame) Bytes() []byte {
	b := f.signedPart()
	if f.Security.HasMAC() {
		b = append(b, f.MAC[:]...)
	}
	return append([]byte{mark}, append(b, check(b, f.Checksum)...)...)
}

// signedPart is the frame from its start to the end of its data.
func (f Frame) signedPart() []byte {
	b := []byte{start, byte(f.Address), 0, 0, f.Sequence & sequenceBits}
	trailer := 1
	if f.Reply {
		b[1] |= replyBit
	}
	if !f.Checksum {
		b[4] |= crcBit
		trailer++
	}
	if f.Security != Plain {
		b[4] |= securityBit
		b = append(append(b, byte(2+len(f.Detail)), byte(f.Security)), f.Detail...)
	}
	if f.Security.HasMAC() {
		trailer += macSize
	}
	b = append(append(b, byte(f.Code)), f.Data...)
	binary.LittleEndian.PutUint16(b[2:], uint16(len(b)+trailer))
	return b
}

// check returns the bytes that end a frame: the negated sum, or CRC-16/AUG-CCITT.
func check(b []byte, checksum bool) []byte {
	if checksum {
		var sum byte
		for _, c := range b {
			sum -= c
		}
		return []byte{sum}
	}
	crc := uint16(0x1D0F)
	for _, c := range b {
		crc ^= uint16(c) << 8
		for range 8 {
			crc = crc<<1 ^ 0x1021*(crc>>15)
		}
	}
	return binary.LittleEndian.AppendUint16(nil, crc)
}

// parse reads b, which has the length that its header gives.
func parse(b []byte) (Frame, bool) {
	control := b[4]
	f := Frame{
		Address:  Address(b[1] &^ replyBit),
		Reply:    b[1]&replyBit != 0,
		Sequence: control & sequenceBits,
		Checksum: control&crcBit == 0,
	}
	end := len(b) - 2
	if f.Checksum {
		end++
	}
	if !bytes.Equal(b[end:], check(b[:end], f.Checksum)) {
		return Frame{}, false
	}
	body := bytes.Clone(b[headerSize:end])
	if control&securityBit != 0 {
		if len(body) < 2 || body[0] < 2 || int(body[0]) > len(body) || Security(body[1]) == Plain {
			return Frame{}, false
		}
		f.Security, f.Detail, body = Security(body[1]), body[2:body[0]], body[body[0]:]
	}
	if f.Security.HasMAC() && len(body) >= macSize {
		f.MAC = [macSize]byte(body[len(body)-macSize:])
		body = body[:len(body)-macSize]
	} else if f.Security.HasMAC() {
		return Frame{}, false
	}
	if len(body) == 0 {
		return Frame{}, false
	}
	f.Message = Message{Code(body[0]), body[1:]}
	return f, true
}
