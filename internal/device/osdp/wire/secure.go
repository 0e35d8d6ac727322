package wire

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"slices"
)

// A Key is the secret that a reader and its controller share.
type Key [16]byte

// DefaultKey is in the standard. A new reader answers to it until it is given another.
var DefaultKey = Key([]byte("0123456789:;<=>?"))

// String keeps a key out of logs and errors.
func (Key) String() string { return "(key)" }

// The Detail of a handshake's frames says which key is meant.
const (
	UseDefaultKey byte = 0
	UseOwnKey     byte = 1
)

// A Nonce is one side's random number for a session.
type Nonce [8]byte

type block = [aes.BlockSize]byte

// padMark ends the data in a padded block.
const padMark = 0x80

// A Session is one end of a secure channel. Each MAC is chained to the other end's last, so no frame
// can be replayed or left out.
type Session struct {
	enc, mac1, mac2    cipher.Block
	controller, reader Nonce
	sent, received     block // the last MAC each way
}

// NewSession derives a session's keys. It is to be trusted only once the other end's proof has matched.
func NewSession(key Key, controller, reader Nonce) *Session {
	base := newCipher(key)
	derive := func(purpose byte) cipher.Block {
		seed := block{1, purpose}
		copy(seed[2:], controller[:6])
		return newCipher(encrypt(base, seed))
	}
	s := &Session{enc: derive(0x82), mac1: derive(1), mac2: derive(2), controller: controller, reader: reader}
	s.sent = s.FirstMAC()
	s.received = s.sent
	return s
}

// ReaderProof is the cryptogram by which the reader shows that it has the key.
func (s *Session) ReaderProof() [16]byte {
	return encrypt(s.enc, block(slices.Concat(s.controller[:], s.reader[:])))
}

// ControllerProof is the controller's cryptogram.
func (s *Session) ControllerProof() [16]byte {
	return encrypt(s.enc, block(slices.Concat(s.reader[:], s.controller[:])))
}

// FirstMAC is the reader's answer to the ControllerProof, and starts the chain.
func (s *Session) FirstMAC() [16]byte { return encrypt(s.mac2, encrypt(s.mac1, s.ControllerProof())) }

// Matches compares a proof with what was received, in constant time.
func Matches(proof [16]byte, received []byte) bool {
	return subtle.ConstantTimeCompare(proof[:], received) == 1
}

// Seal encrypts a plain frame's data, and signs the frame.
func (s *Session) Seal(f Frame) Frame {
	f.Security = SignedCommand
	if len(f.Data) > 0 {
		f.Security = EncryptedCommand
		f.Data = pad(f.Data)
		cipher.NewCBCEncrypter(s.enc, inverse(s.received)).CryptBlocks(f.Data, f.Data)
	}
	if f.Reply {
		f.Security++
	}
	s.sent = s.mac(s.received, f.signedPart())
	f.MAC = [macSize]byte(s.sent[:])
	return f
}

// Open returns the message of a frame that the other end sealed. Any other frame changes nothing.
func (s *Session) Open(f Frame) (Message, bool) {
	mac := s.mac(s.sent, f.signedPart())
	if !f.Security.HasMAC() || subtle.ConstantTimeCompare(mac[:macSize], f.MAC[:]) != 1 {
		return Message{}, false
	}
	if f.Security >= EncryptedCommand && len(f.Data) > 0 {
		if len(f.Data)%aes.BlockSize != 0 {
			return Message{}, false
		}
		padded := make([]byte, len(f.Data))
		cipher.NewCBCDecrypter(s.enc, inverse(s.sent)).CryptBlocks(padded, f.Data)
		data, marked := bytes.CutSuffix(bytes.TrimRight(padded, "\x00"), []byte{padMark})
		if !marked {
			return Message{}, false
		}
		f.Data = data
	}
	s.received = mac
	return f.Message, true
}

// mac is a CBC-MAC whose last block has a key of its own. Whole blocks get no padding.
func (s *Session) mac(chain block, b []byte) block {
	if len(b)%aes.BlockSize != 0 {
		b = pad(b)
	}
	for ; len(b) > 0; b = b[aes.BlockSize:] {
		key := s.mac1
		if len(b) == aes.BlockSize {
			key = s.mac2
		}
		subtle.XORBytes(chain[:], chain[:], b[:aes.BlockSize])
		key.Encrypt(chain[:], chain[:])
	}
	return chain
}

func pad(b []byte) []byte {
	padded := make([]byte, (len(b)/aes.BlockSize+1)*aes.BlockSize)
	padded[copy(padded, b)] = padMark
	return padded
}

func inverse(b block) []byte {
	for i := range b {
		b[i] = ^b[i]
	}
	return b[:]
}

func encrypt(key cipher.Block, b block) block {
	key.Encrypt(b[:], b[:])
	return b
}

func newCipher(key block) cipher.Block {
	c, _ := aes.NewCipher(key[:]) // it fails only for a key of another size
	return c
}
