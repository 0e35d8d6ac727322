package esphome

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/esphome/native"
)

// version is that of the lines, which esphome/components/redbee/protocol.cpp describes.
const version = 1

// swipeKinds are the credentials of each sort of reader.
var swipeKinds = map[string]credential.Kind{"card": credential.Card, "nfc": credential.NFC, "bits": credential.Bits}

// about is the answer to hello.
type about struct {
	now       millis
	boot      uint32
	session   uint64
	quiet     millis // since a gateway's last heartbeat
	can       device.Can
	mac, name string
}

// otherVersion is the version of a package that is not ours.
type otherVersion int

func (v otherVersion) Error() string { return fmt.Sprintf("version %d of the package", int(v)) }

func parseAbout(line string) (a about, err error) {
	var theirs int
	var reads string
	_, err = fmt.Sscanf(line, "about %d %d %d %d %d %s %d %d %d %s %s",
		&theirs, &a.now, &a.boot, &a.session, &a.quiet, &reads, &a.can.Outputs, &a.can.Inputs, &a.can.Stored, &a.mac, &a.name)
	a.can.Swipes = swipeKinds[reads]
	switch {
	case theirs != 0 && theirs != version:
		return a, otherVersion(theirs)
	case err != nil || a.can.Swipes == credential.None:
		return a, native.ErrGarbled
	case a.can.Swipes == credential.Bits:
		a.can.Stored /= credential.MaxFrames
	default:
		a.can.Machine = true // most Wiegand readers say nothing of a tag that stays
	}
	return a, nil
}

// identity has the name too, since a board may be given another door's file.
func (a about) identity() string { return a.name + " (" + a.mac + ")" }

// A session's number is the device's time and the reader's id. So a later one is higher, and says whose it is.
func (a about) sessionFor(did int) uint64 { return uint64(a.now)<<8 | uint64(did) }

// worksAs returns the id under which a gateway is using the device, or 0.
func (a about) worksAs() int {
	if a.quiet.duration() >= quietTime {
		return 0
	}
	return int(a.session & 0xFF)
}

// state is what the device says after each command and each change.
type state struct {
	now          millis
	session      uint64
	answers      int // the command's number, or 0
	done         bool
	known, high  device.PinSet
	wiring, list uint64 // the tokens of what is in its flash
	readerFailed bool
}

func parseState(line string) (s state, err error) {
	_, err = fmt.Sscanf(line, "state %d %d %d %t %d %d %d %d %t",
		&s.now, &s.session, &s.answers, &s.done, &s.known, &s.high, &s.wiring, &s.list, &s.readerFailed)
	return s, err
}

// sight is a tag's read or, with no bits, the exit button's opening the door.
type sight struct {
	now, at        millis
	serial         uint64 // 0 for a tag's repeats
	away           millis // how long the tag was seen to be gone before
	opened, missed bool
	tag            credential.Frame
}

func parseSight(line string) (s sight, err error) {
	count, err := fmt.Sscanf(line, "saw %d %d %d %d %t %t %d:%x",
		&s.now, &s.at, &s.serial, &s.away, &s.opened, &s.missed, &s.tag.Length, &s.tag.Data)
	if count == 7 && s.tag.Length == 0 {
		return s, nil
	}
	return s, err
}

// credentialOf returns the tag that a reader's bits stand for.
func credentialOf(f credential.Frame, swipes credential.Kind, reads credential.Reads) (credential.Credential, error) {
	switch {
	case swipes == credential.Bits:
		return credential.FromBits(f.Length, f.Data, reads)
	case swipes == credential.NFC:
		if tag, err := credential.FromNFC(f.Data); err == nil {
			return tag, nil
		}
		return credential.FromBits(f.Length, f.Data, credential.ReadsRaw)
	case len(f.Data) == 4:
		return credential.FromCard(binary.BigEndian.Uint32(f.Data)), nil
	}
	return credential.Credential{}, errors.New("a card has 32 bits")
}

// wordsOf returns what a reader may read of a tag, as the list has it. A tag that it can't read has none.
func wordsOf(tag credential.Credential, swipes credential.Kind, reads credential.Reads) (words []string) {
	number, isFob := tag.Number()
	switch {
	case swipes == credential.Card && isFob:
		words = append(words, fmt.Sprintf("32:%08x", number))
	case swipes == credential.NFC && tag.Kind() == credential.NFC:
		words = append(words, fmt.Sprintf("%d:%x", 8*len(tag.Bytes()), tag.Bytes()))
	case swipes == credential.Bits:
		for _, f := range tag.Frames(reads) {
			if f.Length > 8 && f.Length <= 64 { // what the package passes on
				words = append(words, fmt.Sprintf("%d:%x", f.Length, f.Data))
			}
		}
	}
	return words
}

// tokenOf names the content of a record in the device's flash. It is never 0, which stands for none.
func tokenOf(content string) uint64 {
	sum := sha256.Sum256([]byte(content))
	return binary.BigEndian.Uint64(sum[:]) | 1
}

// millis is a time or a length on the device's clock.
type millis int64

func (m millis) duration() time.Duration { return time.Duration(m) * time.Millisecond }

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
