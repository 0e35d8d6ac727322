package native

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/flynn/noise"
)

// A frame's first byte.
const (
	markPlain     = 0
	markEncrypted = 1
)

// framer puts messages on a stream. None is longer than 64 KiB.
type framer interface {
	read() (kind uint64, body message, err error)
	write(kind uint64, body message) error
}

// plain frames are the mark, the length and type as varints, and the message.
type plain struct {
	in  *bufio.Reader
	out io.Writer
}

func (p plain) read() (kind uint64, body message, err error) {
	if err := readMark(p.in, markPlain); err != nil {
		return 0, nil, err
	}
	size, err := binary.ReadUvarint(p.in)
	if err != nil {
		return 0, nil, err
	}
	if kind, err = binary.ReadUvarint(p.in); err != nil {
		return 0, nil, err
	}
	if size > math.MaxUint16 {
		return 0, nil, ErrGarbled
	}
	body = make(message, size)
	_, err = io.ReadFull(p.in, body)
	return kind, body, err
}

func (p plain) write(kind uint64, body message) error {
	head := binary.AppendUvarint(binary.AppendUvarint([]byte{markPlain}, uint64(len(body))), kind)
	_, err := p.out.Write(append(head, body...))
	return err
}

// readMark tells by a frame's first byte whether the device agrees about encryption.
func readMark(in *bufio.Reader, want byte) error {
	mark, err := in.ReadByte()
	switch {
	case err != nil || mark == want:
		return err
	case mark == markPlain:
		return ErrUnencrypted
	case mark == markEncrypted:
		return ErrEncrypted
	}
	return ErrGarbled
}

// encrypted frames are the mark, a 16-bit length, and the ciphertext of a 16-bit type, a 16-bit length and the message.
type encrypted struct {
	in         *bufio.Reader
	out        io.Writer
	seal, open *noise.CipherState
}

// shakeHands runs Noise_NNpsk0_25519_ChaChaPoly_SHA256, which proves that both ends have the key.
func shakeHands(in *bufio.Reader, out io.Writer, key []byte) (framer, error) {
	handshake, err := noise.NewHandshakeState(noise.Config{
		CipherSuite:  noise.NewCipherSuite(noise.DH25519, noise.CipherChaChaPoly, noise.HashSHA256),
		Pattern:      noise.HandshakeNN,
		Initiator:    true,
		Prologue:     []byte("NoiseAPIInit\x00\x00"),
		PresharedKey: key,
	})
	if err != nil {
		return nil, err
	}
	const ok = 0 // the first byte of a handshake's frame; after any other comes the reason
	offer, _, _, err := handshake.WriteMessage([]byte{ok}, nil)
	if err != nil {
		return nil, err
	}
	if _, err := out.Write(append(frame(nil), frame(offer)...)); err != nil {
		return nil, err
	}
	if _, err := readFrame(in); err != nil { // the device's name, which nothing vouches for yet
		return nil, err
	}
	answer, err := readFrame(in)
	switch {
	case err != nil:
		return nil, err
	case len(answer) > 0 && string(answer[1:]) == "Handshake MAC failure":
		return nil, ErrWrongKey
	case len(answer) == 0 || answer[0] != ok:
		return nil, ErrGarbled
	}
	e := encrypted{in: in, out: out}
	if _, e.seal, e.open, err = handshake.ReadMessage(nil, answer[1:]); err != nil {
		return nil, ErrWrongKey
	}
	return e, nil
}

func (e encrypted) read() (kind uint64, body message, err error) {
	sealed, err := readFrame(e.in)
	if err != nil {
		return 0, nil, err
	}
	text, err := e.open.Decrypt(nil, nil, sealed)
	if err != nil || len(text) < 4 {
		return 0, nil, ErrGarbled
	}
	return uint64(binary.BigEndian.Uint16(text)), text[4:], nil
}

func (e encrypted) write(kind uint64, body message) error {
	head := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(nil, uint16(kind)), uint16(len(body)))
	sealed, err := e.seal.Encrypt(nil, nil, append(head, body...))
	if err == nil {
		_, err = e.out.Write(frame(sealed))
	}
	return err
}

func frame(content []byte) []byte {
	return slices.Concat(binary.BigEndian.AppendUint16([]byte{markEncrypted}, uint16(len(content))), content)
}

func readFrame(in *bufio.Reader) ([]byte, error) {
	if err := readMark(in, markEncrypted); err != nil {
		return nil, err
	}
	var size [2]byte
	if _, err := io.ReadFull(in, size[:]); err != nil {
		return nil, err
	}
	content := make([]byte, binary.BigEndian.Uint16(size[:]))
	_, err := io.ReadFull(in, content)
	return content, err
}
