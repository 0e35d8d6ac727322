package accounts

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/unicode/norm"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	minPassword = 8
	maxPassword = 1000
	// maxHashes is how many slow hashes may wait or run. Only one runs, which leaves the doors a processor.
	maxHashes = 32

	tokenPrefix = "redbee_" // so that a scanner for secrets can know one
)

var errHashesBusy = apierr.With(api.CodeBusy, "too many passwords are being checked: wait a few seconds and try again")

// hasher runs bcrypt, which needs little memory, one hash at a time.
type hasher struct{ admitted, running chan struct{} }

func newHasher() *hasher {
	return &hasher{admitted: make(chan struct{}, maxHashes), running: make(chan struct{}, 1)}
}

func (h *hasher) run(ctx context.Context, work func()) error {
	select {
	case h.admitted <- struct{}{}:
		defer func() { <-h.admitted }()
	default:
		return errHashesBusy
	}
	select {
	case h.running <- struct{}{}:
		defer func() { <-h.running }()
	case <-ctx.Done():
		return errHashesBusy
	}
	work()
	return nil
}

func (h *hasher) hash(ctx context.Context, password string) (string, error) {
	if n := utf8.RuneCountInString(password); n < minPassword || n > maxPassword {
		return "", apierr.Field("password", "give %d to %d characters", minPassword, maxPassword)
	}
	var hash []byte
	err := h.run(ctx, func() {
		hash, _ = bcrypt.GenerateFromPassword(condense(password), bcrypt.DefaultCost) // it refuses only a long input or an odd cost
	})
	return string(hash), err
}

// matches takes as long without a hash as with one, so that its time doesn't tell which names exist.
func (h *hasher) matches(ctx context.Context, hash, password string) (right bool, err error) {
	err = h.run(ctx, func() {
		if hash == "" {
			_, _ = bcrypt.GenerateFromPassword(condense(password), bcrypt.DefaultCost)
			return
		}
		right = bcrypt.CompareHashAndPassword([]byte(hash), condense(password)) == nil
	})
	return right, err
}

// condense fits a password of any length into bcrypt's 72 bytes. An accent counts the same however
// a keyboard composes it.
func condense(password string) []byte {
	mac := hmac.New(sha256.New, []byte("redbee"))
	mac.Write(norm.NFC.Bytes([]byte(password)))
	return base64.RawStdEncoding.AppendEncode(nil, mac.Sum(nil))
}

func newToken() string { return tokenPrefix + rand.Text() }

// digest is the hash for a secret that is random, or that stays in memory.
func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// same compares digests. They have one length, so its time tells nothing.
func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }
