package xbee

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

const (
	keyDigits  = 32
	maxKeyFile = 1024
)

// Key is an AES key, in hex.
type Key string

// String keeps the key out of messages.
func (Key) String() string { return "(secret)" }

// ParseKey reads 32 hex digits. Its error never quotes them.
func ParseKey(text string) (Key, error) {
	digits := strings.ToUpper(strings.Join(strings.Fields(strings.TrimPrefix(text, "\uFEFF")), ""))
	digits = strings.TrimPrefix(digits, "0X")
	switch {
	case len(digits) != keyDigits || strings.Trim(digits, "0123456789ABCDEF") != "":
		return "", errors.New("a key is 32 hex digits; --new-key FILE makes one")
	case strings.Trim(digits, "0") == "":
		return "", errors.New("a key of zeros is the factory's, which everyone knows; --new-key FILE makes one")
	}
	return Key(digits), nil
}

// ReadKey reads a key from a file.
func ReadKey(path string) (Key, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxKeyFile))
	if err != nil {
		return "", err
	}
	return ParseKey(string(text))
}

// NewKey returns a random key.
func NewKey() Key {
	var key [keyDigits / 2]byte
	rand.Read(key[:])
	return Key(fmt.Sprintf("%X", key))
}

// Save writes the key to a new file that only its owner can read.
func (k Key) Save(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(string(k) + "\n")
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
