package directory

import (
	"sync"
	"sync/atomic"
)

// quickCensus is the most people and tags whose census the loop takes itself, in a millisecond or two.
const quickCensus = 4000

// cache is what has been worked out from a snapshot.
type cache struct {
	census atomic.Pointer[census]
	ways   atomic.Pointer[wayCount]
	listed listedTags
	asked  *asked
}

// next returns an empty cache for the snapshot that follows.
func (c *cache) next() *cache { return &cache{asked: c.asked} }

// Edition is the same for two snapshots that give every door the same plan.
type Edition struct {
	cache  *cache
	census *census
}

// Edition doesn't change when the directory reaches the disk.
func (s *Snapshot) Edition() Edition { return Edition{s.cache, s.cache.census.Load()} }

type rooms [MaxReaderID + 1]Room

// asked is what doors have asked of a snapshot, or of any that it came from.
type asked struct {
	mu    sync.Mutex
	rooms rooms
	// recount, if set, has a census taken in the background.
	recount func(day)
}

func newCache() *cache {
	a := &asked{}
	for did := range a.rooms {
		a.rooms[did] = usualRoom
	}
	return &cache{asked: a}
}

func (a *asked) note(did int, room Room) (recount func(day)) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.rooms[did] = room
	return a.recount
}

func (a *asked) roomOf(did int) Room {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.rooms[did]
}

func (a *asked) allRooms() *rooms {
	a.mu.Lock()
	defer a.mu.Unlock()
	return new(a.rooms)
}

// censusFor never takes long. If a large directory's census is yesterday's, or has run short, it
// returns that one and has the next taken. So the caller must check each tag that it finds there.
func (s *Snapshot) censusFor(did int, today day, room Room) *doorCensus {
	c := s.cache.census.Load()
	if c != nil && c.serves(did, today, room) {
		return &c.doors[did]
	}
	if recount := s.cache.asked.note(did, room); recount != nil && c != nil && s.people.Len()+s.tags.Len() > quickCensus {
		recount(today)
	} else {
		c = s.retakeCensus(today)
	}
	return &c.doors[did]
}

func (s *Snapshot) retakeCensus(today day) *census {
	c := s.takeCensus(today, s.cache.asked.allRooms())
	s.cache.census.Store(c)
	return c
}

// prepare takes the first census before a door asks for it. A site with no such door needs none.
func (s *Snapshot) prepare(at Moment) {
	if s.cache.census.Load() != nil {
		return
	}
	for _, d := range s.doors {
		if d.decided() {
			s.retakeCensus(dayOf(at.Time))
			return
		}
	}
}

// updateCache gives the next snapshot its listed tags and its census, by whichever way is less work.
func (e *Edit) updateCache(ch change) {
	e.cache = e.old.cache.next() // whatever was asked of the unfinished edit is out of date
	e.cache.listed.inherit(ch)
	switch c := e.old.cache.census.Load(); {
	case c == nil:
	case len(ch.people) > max(e.people.Len()/3, quickCensus):
		e.retakeCensus(c.today)
	default:
		e.cache.census.Store(c.after(ch))
	}
}

// startRecounts has the service take each census that is too much work for the loop.
func (s *Service) startRecounts() {
	var running atomic.Bool
	asked := s.Current().cache.asked
	asked.mu.Lock()
	defer asked.mu.Unlock()
	asked.recount = func(today day) {
		if running.CompareAndSwap(false, true) {
			go func() {
				s.recount(today)
				running.Store(false)
				s.republish()
			}()
		}
	}
}

// recount holds up edits only while it catches up with those that were made meanwhile.
func (s *Service) recount(today day) {
	counted := s.Current()
	c := counted.takeCensus(today, counted.cache.asked.allRooms())
	s.editing.Lock()
	defer s.editing.Unlock()
	current := s.Current()
	if current.cache != counted.cache {
		c = c.after(changeBetween(counted, current).withMembers())
	}
	current.cache.census.Store(c)
}

// republish puts the same directory in force as a new snapshot, so that every door asks again.
func (s *Service) republish() {
	s.mu.Lock()
	s.current.Store(s.Current().marked(s.storing > 0))
	s.mu.Unlock()
	s.changed()
}
