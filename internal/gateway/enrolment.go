package gateway

import (
	"sync"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// maxSightings is how far an enrolment may fall behind its reader.
const maxSightings = 256

// Sighting is a tag's packet or, after the first packet of a swipe, that swipe.
type Sighting struct {
	Tag   credential.Credential
	Swipe *api.Event // nil for a packet
}

// enrolments has a channel for each reader at which an enrolment waits.
type enrolments struct{ waiting sync.Map }

// Enrol returns what a reader sees until stop is called, and marks its unknown tags' swipes
// meanwhile. It returns nil if another enrolment waits there.
func (g *Gateway) Enrol(did int) (_ <-chan Sighting, stop func()) {
	sightings := make(chan Sighting, maxSightings)
	if _, taken := g.enrolments.waiting.LoadOrStore(did, sightings); taken {
		return nil, nil
	}
	return sightings, func() { g.enrolments.waiting.Delete(did) }
}

// offer reports whether an enrolment waits at a reader.
func (e *enrolments) offer(did int, sighting Sighting) bool {
	waiting, _ := e.waiting.Load(did)
	sightings, waits := waiting.(chan Sighting)
	select {
	case sightings <- sighting:
	default:
	}
	return waits
}

func (e *enrolments) takePacket(did int, tag credential.Credential) {
	e.offer(did, Sighting{Tag: tag.Stored()})
}

// takeSwipe reports whether an event is a swipe that an enrolment may take.
func (e *enrolments) takeSwipe(event api.Event) bool {
	if event.Type != api.EventSwipe || event.DID == nil || event.NearMatch == api.NearMatchTwins {
		return false
	}
	if _, waits := e.waiting.Load(*event.DID); !waits {
		return false
	}
	tag, err := directory.ParseNumber(event.TagNumber)
	return err == nil && e.offer(*event.DID, Sighting{Tag: tag, Swipe: new(event)}) && event.Person == ""
}
