package directory

import (
	"iter"
	"slices"
)

// way is one way in which a person opens a door: by a reader of their own, or by one grant of a group.
type way struct {
	*person
	did      int
	group    string
	schedule *schedule // nil for any hour
	place    int       // among the person's ways
}

// route is the doors that a group opens on one schedule. A person's own readers are one with neither.
type route struct {
	group    string
	schedule *schedule
	doors    readerSet
}

// openingOn returns when a schedule opens within a term. nil is any hour.
func openingOn(s *schedule, t term) opening {
	if s == nil {
		return opening{hours{always: true}, t}
	}
	return opening{hours{schedules: []*schedule{s}}, t}
}

// wayFinder finds the ways to some doors. It follows Judge, and leaves out what opens at no minute from now on.
type wayFinder struct {
	*Snapshot
	doors  readerSet
	now    minute
	routes map[string][]route // by group
	opened map[*schedule]*opened
}

// opened is what is known of a schedule for terms that have begun: it opens within each that ends at
// or after one minute, and within none that ends at or before another.
type opened struct{ by, notBy minute }

func (s *Snapshot) newWayFinder(doors readerSet, now minute) *wayFinder {
	f := &wayFinder{Snapshot: s, doors: doors, now: now, routes: map[string][]route{}, opened: map[*schedule]*opened{}}
	for name, g := range s.groups.Scan {
		var routes []route
		for _, grant := range g.grants {
			hours, _ := s.schedules.Get(grant.schedule)
			reached := grant.readers.within(doors)
			if at := slices.IndexFunc(routes, func(r route) bool { return r.schedule == hours }); at >= 0 {
				routes[at].doors = routes[at].doors.plus(reached)
			} else if !reached.empty() {
				routes = append(routes, route{name, hours, reached})
			}
		}
		f.routes[name] = routes
	}
	return f
}

// routesOf yields a person's routes that lead to one of the doors.
func (f *wayFinder) routesOf(p *person) iter.Seq[route] {
	return func(yield func(route) bool) {
		if own := p.readers.within(f.doors); !own.empty() && !yield(route{doors: own}) {
			return
		}
		for _, name := range p.groups {
			for _, r := range f.routes[name] {
				if !yield(r) {
					return
				}
			}
		}
	}
}

// lasts reports whether a schedule opens within a term, at some minute from now on.
func (f *wayFinder) lasts(s *schedule, t term) bool {
	end := t.end()
	if s == nil || end <= f.now {
		return f.now < end
	}
	if t.start() > f.now {
		return openingOn(s, t).exceeds(opening{}, f.now)
	}
	known := f.opened[s]
	if known == nil {
		known = &opened{by: sinceEver, notBy: f.now}
		f.opened[s] = known
	}
	switch {
	case end <= known.notBy:
		return false
	case known.by != sinceEver && end >= known.by:
		return true
	case openingOn(s, t).exceeds(opening{}, f.now):
		known.by = end
		return true
	}
	known.notBy = end
	return false
}

// ways yields the ways of some people, by door.
func (f *wayFinder) ways(people iter.Seq[*person]) iter.Seq[way] {
	return func(yield func(way) bool) {
		var routes []route
		for p := range people {
			if routes = slices.AppendSeq(routes[:0], f.routesOf(p)); len(routes) > 0 && !f.yieldWays(p, routes, yield) {
				return
			}
		}
	}
}

// yieldWays gives a place to a way that has lapsed too, so that a cursor holds as time passes.
func (f *wayFinder) yieldWays(p *person, routes []route, yield func(way) bool) bool {
	pass, place := f.passOf(p), 0
	if pass.person == nil {
		return true
	}
	for did := range f.doors.minus(pass.barred).all {
		for i := range routes {
			r := &routes[i]
			if !r.doors.has(did) {
				continue
			}
			if f.lasts(r.schedule, p.term) && !yield(way{p, did, r.group, r.schedule, place}) {
				return false
			}
			place++
		}
	}
	return true
}

func (f *wayFinder) count(p *person, pass pass) (n int) {
	if pass.person == nil {
		return 0
	}
	for r := range f.routesOf(p) {
		if f.lasts(r.schedule, p.term) {
			n += r.doors.minus(pass.barred).len()
		}
	}
	return n
}

// wayCount is the last count of everyone's ways, which the pages of one list share.
type wayCount struct {
	doors readerSet
	now   minute
	total int
}

func (f *wayFinder) countAll() (total int) {
	if known := f.cache.ways.Load(); known != nil && known.doors == f.doors && known.now == f.now {
		return known.total
	}
	// One walk through the tags is quicker than looking up each person's.
	limited := map[string]bool{}
	for _, t := range f.tags.Scan {
		if t.blocked || t.barred != nil {
			limited[t.person] = true
		}
	}
	for key, p := range f.people.Scan {
		if limited[key] {
			total += f.count(p, f.passOf(p))
		} else if len(p.tags) > 0 {
			total += f.count(p, holder{noTag, p}.pass())
		}
	}
	f.cache.ways.Store(&wayCount{f.doors, f.now, total})
	return total
}
