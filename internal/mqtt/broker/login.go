package broker

import (
	"crypto/sha256"
	"crypto/subtle"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/packets"
	"github.com/rs/zerolog"
)

// login is the hook that decides who may connect. Whoever may can use every topic.
type login struct {
	mochi.HookBase
	username, password string
	log                zerolog.Logger
}

func (*login) ID() string { return "login" }

func (*login) Provides(event byte) bool { return event == mochi.OnConnectAuthenticate }

func (l *login) OnConnectAuthenticate(client *mochi.Client, pk packets.Packet) bool {
	if l.password == "" {
		return true
	}
	nameFits := l.username == "" || same(l.username, pk.Connect.Username)
	if same(l.password, pk.Connect.Password) && nameFits {
		return true
	}
	l.log.Warn().Str("from", client.Net.Remote).Msg("the built-in broker refused a client: wrong user name or password")
	return false
}

// same compares hashes, so that its time gives away not even the length.
func same(want string, got []byte) bool {
	a, b := sha256.Sum256([]byte(want)), sha256.Sum256(got)
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1
}
