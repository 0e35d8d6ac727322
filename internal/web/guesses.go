package web

import (
	"crypto/sha256"
	"maps"
	"net/http"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	guessBurst    = 5 // from one source
	guessInterval = 5 * time.Second

	strangersBurst    = 30 // from all sources together that have never given the password
	strangersInterval = time.Second

	maxProven = 100

	// repeatTime is how long a wrong login is known as wrong. The rations bound how many there are.
	repeatTime = time.Minute
)

// guesses rations wrong passwords. Once a ration is spent even the right password is put off:
// if it were let in, a refusal would still tell a guesser that a guess was wrong.
type guesses struct {
	mu sync.Mutex
	// sources has those that guessed wrong lately. The strangers' ration and maxProven bound its size.
	sources   map[netip.Prefix]*rate.Limiter
	strangers *rate.Limiter
	proven    []netip.Prefix                  // sources that gave the password, whom strangers can't lock out
	wrong     map[[sha256.Size]byte]time.Time // browsers' Basic logins, with when they were refused
	warnings  *rate.Limiter                   // rations lines in the log
}

func newGuesses() *guesses {
	return &guesses{
		sources:   map[netip.Prefix]*rate.Limiter{},
		wrong:     map[[sha256.Size]byte]time.Time{},
		strangers: rate.NewLimiter(rate.Every(strangersInterval), strangersBurst),
		warnings:  rate.NewLimiter(rate.Every(time.Minute), guessBurst),
	}
}

// judge counts one try.
func (g *guesses) judge(source netip.Prefix, right bool) verdict {
	g.mu.Lock()
	defer g.mu.Unlock()
	maps.DeleteFunc(g.sources, func(_ netip.Prefix, ration *rate.Limiter) bool { return ration.Tokens() >= guessBurst })

	own, stranger := g.sources[source], !slices.Contains(g.proven, source)
	if own != nil && own.Tokens() < 1 || stranger && g.strangers.Tokens() < 1 {
		return slowed
	}
	if right {
		g.prove(source)
		return admitted
	}
	if own == nil {
		own = rate.NewLimiter(rate.Every(guessInterval), guessBurst)
		g.sources[source] = own
	}
	own.Allow()
	if stranger {
		g.strangers.Allow()
	}
	return wrongPassword
}

// forgive takes back a try that was counted as wrong, and has turned out right.
func (g *guesses) forgive(source netip.Prefix) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if own := g.sources[source]; own != nil {
		own.AllowN(time.Now(), -1)
	}
	if !slices.Contains(g.proven, source) {
		g.strangers.AllowN(time.Now(), -1)
	}
	g.prove(source)
}

func (g *guesses) remember(digest [sha256.Size]byte) {
	g.mu.Lock()
	defer g.mu.Unlock()
	maps.DeleteFunc(g.wrong, func(_ [sha256.Size]byte, at time.Time) bool { return time.Since(at) >= repeatTime })
	g.wrong[digest] = time.Now()
}

// repeats reports whether a login has just been found wrong. Trying it again tells a guesser nothing.
func (g *guesses) repeats(digest [sha256.Size]byte) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return time.Since(g.wrong[digest]) < repeatTime
}

func (g *guesses) prove(source netip.Prefix) {
	if !slices.Contains(g.proven, source) {
		g.proven = append(g.proven[max(0, len(g.proven)+1-maxProven):], source)
	}
}

// sourceOf returns the sender's address. An IPv6 host can pick any of its /64, so that is one source.
func sourceOf(r *http.Request) netip.Prefix {
	sender, _ := netip.ParseAddrPort(r.RemoteAddr) // always an address on TCP
	address := sender.Addr().Unmap().WithZone("")
	return netip.PrefixFrom(address, min(address.BitLen(), 64)).Masked()
}
