package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
)

// The replies, by the standard's names.
const (
	ACK    Code = 0x40
	NAK    Code = 0x41
	PDID   Code = 0x45
	PDCAP  Code = 0x46
	LSTATR Code = 0x48
	ISTATR Code = 0x49
	RSTATR Code = 0x4B // of the readers behind a converter
	RAW    Code = 0x50 // a card, as bits
	FMT    Code = 0x51 // a card, as characters
	KEYPAD Code = 0x53
	COM    Code = 0x54
	CCRYPT Code = 0x76
	RMACI  Code = 0x78
	BUSY   Code = 0x79
)

// A Refusal is the reason in a NAK.
type Refusal uint8

// The reasons that a controller acts on.
const (
	BadCheck        Refusal = 1
	UnknownCommand  Refusal = 3
	BadSequence     Refusal = 4
	NoEncryption    Refusal = 5
	NeedsEncryption Refusal = 6
)

func (r Refusal) Error() string { return fmt.Sprintf("the reader refused the command (NAK %d)", r) }

// Refusal reads a NAK.
func (m Message) Refusal() (Refusal, bool) {
	if m.Code != NAK || len(m.Data) == 0 {
		return 0, m.Code == NAK
	}
	return Refusal(m.Data[0]), true
}

// Identity is what a reader says that it is.
type Identity struct {
	// Serial is the maker's code and the serial number, as in CA446C-000292C7.
	Serial   string
	Model    int
	Firmware string
}

// Identity reads a PDID.
func (m Message) Identity() (Identity, bool) {
	d := m.Data
	if m.Code != PDID || len(d) < 12 {
		return Identity{}, false
	}
	return Identity{
		Serial:   fmt.Sprintf("%X-%08X", d[:3], binary.LittleEndian.Uint32(d[5:])),
		Model:    int(d[3]),
		Firmware: fmt.Sprintf("%d.%d.%d", d[9], d[10], d[11]),
	}, true
}

// Capabilities is what a reader says that it has.
type Capabilities struct {
	Inputs, Outputs int
	// Timed is whether it promises to end a pulse by itself.
	Timed              bool
	Light, Beeper, CRC bool
}

// Capabilities reads a PDCAP.
func (m Message) Capabilities() (Capabilities, bool) {
	var c Capabilities
	if m.Code != PDCAP {
		return c, false
	}
	for d := m.Data; len(d) >= 3; d = d[3:] {
		function, level, count := d[0], d[1], int(d[2])
		if level == 0 {
			continue
		}
		switch function {
		case 1:
			c.Inputs = count
		case 2:
			c.Outputs, c.Timed = count, level == 3 || level == 4
		case 4:
			c.Light = c.Light || count > 0
		case 5:
			c.Beeper = true
		case 8:
			c.CRC = true
		}
	}
	return c, true
}

// A Card is a string of bits.
type Card struct {
	Bits int
	Data []byte // left-justified, and filled up with zeros
}

// Card reads a RAW, or an FMT, whose characters count as eight bits each.
func (m Message) Card() (Card, bool) {
	var c Card
	switch d := m.Data; {
	case m.Code == RAW && len(d) > 4:
		c = Card{int(binary.LittleEndian.Uint16(d[2:])), d[4:]}
	case m.Code == FMT && len(d) > 3:
		c = Card{8 * int(d[2]), d[3:]}
	}
	size := (c.Bits + 7) / 8
	if size == 0 || size > len(c.Data) {
		return Card{}, false
	}
	c.Data = bytes.Clone(c.Data[:size])
	c.Data[size-1] &= 0xFF << (8*size - c.Bits)
	return c, true
}

// Input is the state of a contact.
type Input uint8

// The states. A supervised input also tells when its wire is cut or shorted.
const (
	Inactive Input = iota
	Active
	Faulty
)

// Inputs reads an ISTATR.
func (m Message) Inputs() (inputs []Input, ok bool) {
	if m.Code != ISTATR {
		return nil, false
	}
	for _, state := range m.Data {
		inputs = append(inputs, min(Input(state), Faulty))
	}
	return inputs, true
}

// Tamper reads an LSTATR or an RSTATR.
func (m Message) Tamper() (tampered, ok bool) {
	switch {
	case m.Code == LSTATR && len(m.Data) >= 2:
		return m.Data[0] != 0, true
	case m.Code == RSTATR:
		return slices.Contains(m.Data, 2), true
	}
	return false, false
}

// Line reads a COM: the address and rate that the reader uses from now on.
func (m Message) Line() (address Address, baud int, ok bool) {
	if m.Code != COM || len(m.Data) < 5 {
		return 0, 0, false
	}
	return Address(m.Data[0]), int(binary.LittleEndian.Uint32(m.Data[1:])), true
}

// Proof reads a CCRYPT.
func (m Message) Proof() (nonce Nonce, proof []byte, ok bool) {
	if m.Code != CCRYPT || len(m.Data) != 32 {
		return nonce, nil, false
	}
	return Nonce(m.Data[8:16]), m.Data[16:], true
}
