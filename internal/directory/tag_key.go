package directory

import (
	"cmp"
	"encoding/binary"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
)

// tagKey is a credential in a form that is small and sorts. An EM4100 tag's is fobMark, the four bytes
// of its printed number, and its first byte if that is known. Any other kind's is its spelling.
type tagKey string

const (
	fobMark       = "\x00"
	cardKeyLength = len(fobMark) + 4
)

func keyOf(c credential.Credential) tagKey {
	switch data := c.Bytes(); c.Kind() {
	case credential.EM4100:
		return tagKey(fobMark + string(data[1:]) + string(data[:1]))
	case credential.Card:
		return tagKey(fobMark + string(data))
	}
	return tagKey(c.String())
}

func cardKey(number uint32) tagKey { return keyOf(credential.FromCard(number)) }

func (k tagKey) isFob() bool { return strings.HasPrefix(string(k), fobMark) }

func (k tagKey) kind() credential.Kind {
	switch {
	case !k.whole():
		return credential.Card
	case k.isFob():
		return credential.EM4100
	case strings.HasPrefix(string(k), "nfc"):
		return credential.NFC
	case strings.HasPrefix(string(k), "wiegand26"):
		return credential.Wiegand26
	}
	return credential.Bits
}

// whole reports whether more is known than a printed number.
func (k tagKey) whole() bool { return len(k) != cardKeyLength || !k.isFob() }

// stem is the key without an EM4100 tag's first byte. Tags with one stem sort together, and share a tombstone.
func (k tagKey) stem() tagKey {
	if k.isFob() {
		return k[:cardKeyLength]
	}
	return k
}

// printed returns an EM4100 tag's printed number.
func (k tagKey) printed() uint32 { return binary.BigEndian.Uint32([]byte(k[len(fobMark):])) }

func (k tagKey) credential() credential.Credential {
	switch {
	case !k.isFob():
		c, _ := credential.Parse(string(k)) // keyOf has spelled it
		return c
	case !k.whole():
		return credential.FromCard(k.printed())
	}
	return credential.FromUID([5]byte{k[5], k[1], k[2], k[3], k[4]})
}

func (k tagKey) number() api.TagNumber { return Number(k.credential()) }

// storedName is the key of a tag's or a tombstone's record.
func (k tagKey) storedName() string {
	if !k.isFob() {
		return string(k)
	}
	c := k.credential()
	return strings.TrimSpace(c.CardText() + " " + c.UIDText())
}

// Number returns a tag in each spelling that it has.
func Number(c credential.Credential) api.TagNumber {
	return api.TagNumber{Tag: c.TagText(), UID: c.UIDText(), Card: c.CardText(), Credential: c.String()}
}

// ParseNumber takes any of a tag's spellings, or several that agree.
func ParseNumber(n api.TagNumber) (fullest credential.Credential, err error) {
	for _, spelling := range [...]struct {
		field, text string
		parse       func(string) (credential.Credential, error)
	}{
		{"tag", n.Tag, credential.ParseTag}, {"uid", n.UID, credential.ParseUID},
		{"credential", n.Credential, credential.Parse}, {"card", n.Card, credential.ParseCard},
	} {
		if spelling.text == "" {
			continue
		}
		c, err := spelling.parse(spelling.text)
		if err != nil {
			return c, apierr.Field(spelling.field, "%v", err)
		}
		if fullest = cmp.Or(fullest, c); !c.Fits(fullest) {
			return c, apierr.Invalid(`"tag", "uid", "card" and "credential" name different tags: give just one`)
		}
	}
	if fullest.Kind() == credential.None {
		return fullest, apierr.Invalid(`name the tag by "card" (its printed number), "uid", "tag" or "credential"`)
	}
	return fullest, nil
}

func parseNumber(n api.TagNumber) (tagKey, error) {
	c, err := ParseNumber(n)
	return keyOf(c), err
}
