package directory

import "hash/maphash"

// groupBits has one bit for each of some groups. Many groups share a bit, so it only rules people out.
// That spares a walk through everyone most of their groups' names, with no index to keep.
type groupBits uint64

var groupSeed = maphash.MakeSeed()

func bitsOf(groups ...string) (bits groupBits) {
	for _, name := range groups {
		bits |= 1 << (maphash.String(groupSeed, name) % 64)
	}
	return bits
}

// someGroups are the groups that a change concerns, each with the doors that it concerns there.
type someGroups struct {
	bits  groupBits
	doors map[string]readerSet
}

func (g *someGroups) add(name string, doors readerSet) {
	if doors.empty() {
		return
	}
	if g.doors == nil {
		g.doors = map[string]readerSet{}
	}
	g.bits, g.doors[name] = g.bits|bitsOf(name), g.doors[name].plus(doors)
}

// doorsOf returns the doors of those that a person is in.
func (g *someGroups) doorsOf(p *person) (doors readerSet) {
	if p.groupBits&g.bits == 0 {
		return doors
	}
	for _, name := range p.groups {
		doors = doors.plus(g.doors[name])
	}
	return doors
}
