package members

import (
	"context"
	"hash/maphash"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// usualFields stand in for the list's own until a file has been applied.
var usualFields = directory.ListFields{"name", "groups", "from", "until", "enabled"}

// keySet holds people's keys as sorted hashes, which take 8 bytes each.
type keySet []uint64

var keySeed = maphash.MakeSeed()

func (k keySet) has(key string) bool {
	_, found := slices.BinarySearch(k, maphash.String(keySeed, key))
	return found
}

// noteListed notes whom a file names, whether or not it could be applied.
func (s *Service) noteListed(l list) {
	keys := make(keySet, 0, len(l.file.Rows))
	for key := range s.gateway.Directory().KeysIn(l.file) {
		keys = append(keys, maphash.String(keySeed, key))
	}
	slices.Sort(keys)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.listed = keys
}

// Listing returns whom and what the list has a say over, or nil if there is no list.
func (s *Service) Listing() *directory.Listing {
	if s.source == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	l := &directory.Listing{Fields: s.record.Known.Fields}
	if l.Fields == nil {
		l.Fields = usualFields
	}
	if s.listed != nil {
		l.Has = s.listed.has
	}
	return l
}

// GivesByDefault reports whether a reader is one of the default ones.
func (s *Service) GivesByDefault(did int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Contains(s.record.Choices.DefaultReaders, did)
}

// Forget takes an erased person out of what is shown of earlier fetches.
func (s *Service) Forget(person string) {
	s.dropItems(func(_ api.Time, item api.ImpactItem) bool { return item.Person == person })
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last.notes, s.last.impact = nil, nil // the next fetch makes them anew
}

// Prune forgets those who left the list before a time, as the history does.
func (s *Service) Prune(ctx context.Context, before time.Time) error {
	s.dropItems(func(at api.Time, _ api.ImpactItem) bool { return at.Before(before) })
	if !s.gateway.Directory().RemembersAnyone() {
		return nil
	}
	_, err := s.gateway.Apply(ctx, editor, directory.Options{}, func(e *directory.Edit) error {
		e.ForgetDeparted(before)
		return nil
	})
	return err
}

func (s *Service) dropItems(drops func(api.Time, api.ImpactItem) bool) {
	s.update(func(r *record) {
		if r.LastChange != nil {
			last := *r.LastChange
			last.Items = slices.DeleteFunc(slices.Clone(last.Items), func(item api.ImpactItem) bool { return drops(last.Time, item) })
			r.LastChange = &last
		}
	})
}
