package directory

import (
	"cmp"
	"reflect"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// AddTag makes a tag, and its person if need be. A tag that was blocked when it was removed comes back blocked.
func (e *Edit) AddTag(change api.TagChange) (api.Tag, error) {
	key, err := parseNumber(change.TagNumber)
	if err != nil {
		return api.Tag{}, err
	}
	if isShortZero(change.Card) {
		return api.Tag{}, apierr.Field("card", "0 is what stands in for a missing number: write the ten digits that are printed on the tag")
	}
	if same := e.matching(key); len(same) > 0 {
		return api.Tag{}, apierr.Advise(apierr.With(api.CodeExists, "that tag is in the directory already, and belongs to %q",
			e.owner(same[0]).shownName()),
			"change it with tags/set")
	}
	if tomb, _ := e.tombstones.Get(key.stem()); tomb.blocked && !change.Blocked.Value {
		change.Blocked = api.Some(true)
		e.notes = append(e.notes, "This tag was blocked before, so it was added as blocked. It opens nothing until it is unblocked.")
	}
	t, err := e.makeTag(key, change)
	if err != nil {
		return api.Tag{}, err
	}
	return e.showTag(t), nil
}

// isShortZero leaves a way to add a tag that really has ten zeros, as an import does.
func isShortZero(card string) bool {
	card = strings.TrimSpace(card)
	return card != "" && len(card) < 10 && strings.Trim(card, "0") == ""
}

// SetTag changes the fields that are given.
func (e *Edit) SetTag(change api.TagChange) (api.Tag, error) {
	if !reflect.DeepEqual(change.PersonChange, api.PersonChange{Person: change.Person}) {
		return api.Tag{}, apierr.Invalid(`tags/set takes "label", "blocked", "barred" and "person": the other fields are for people/set`)
	}
	t, err := e.tagNamed(change.TagNumber)
	if err != nil {
		return api.Tag{}, err
	}
	changed, wasBlocked := *t, t.blocked
	if change.Person != "" {
		p, err := e.personNamed(change.Person)
		if err != nil {
			return api.Tag{}, err
		}
		changed.person = p.key
	}
	if t, err = e.changeTag(changed, change); err != nil {
		return api.Tag{}, err
	}
	if tomb, _ := e.tombstones.Get(t.key.stem()); wasBlocked && !t.blocked {
		e.putTombstone(t.key.stem(), tombstone{readers: tomb.readers})
	}
	return e.showTag(t), nil
}

// RemoveTag removes a tag, and leaves its person.
func (e *Edit) RemoveTag(number api.TagNumber) error {
	t, err := e.tagNamed(number)
	if err == nil {
		e.deleteTag(t.key)
	}
	return err
}

var errTwoTags = apierr.Field("card", "two tags have that printed number: name the one that you mean by its uid")

func (s *Snapshot) tagNamed(number api.TagNumber) (*tag, error) {
	key, err := parseNumber(number)
	if err != nil {
		return nil, err
	}
	switch same := s.matching(key); len(same) {
	case 0:
		return nil, apierr.Advise(apierr.NotFound("no tag in the directory has the number %s", cmp.Or(number.Card, number.UID, number.Tag, number.Credential)),
			"check it against tags/list")
	case 1:
		return same[0], nil
	}
	return nil, errTwoTags
}

func (e *Edit) makeTag(key tagKey, change api.TagChange) (*tag, error) {
	if e.tags.Len() >= MaxTags {
		return nil, apierr.Invalid("the directory is full: it holds %d tags", MaxTags)
	}
	p, err := e.makeOrChangePerson(change.PersonChange)
	if err != nil {
		return nil, err
	}
	if len(p.tags) >= maxParts {
		return nil, apierr.Field("person", "%q has %d tags, which is the most", p.key, maxParts)
	}
	return e.changeTag(tag{key: key, person: p.key}, change)
}

func (e *Edit) changeTag(t tag, change api.TagChange) (*tag, error) {
	var err error
	if change.Label.Given {
		if t.label, err = CleanText("label", change.Label.Value); err != nil {
			return nil, err
		}
	}
	if change.Blocked.Given {
		t.blocked = change.Blocked.Value
	}
	if change.Barred.Given {
		barred, err := parseReaders("barred", change.Barred.Value)
		if err != nil {
			return nil, err
		}
		t.setBarred(barred)
	}
	e.putTag(&t)
	return &t, nil
}

// learn gives a tag that was made from a printed number its whole key.
func (e *Edit) learn(t *tag, key tagKey) *tag {
	if t.key != key.stem() || t.key == key {
		return t
	}
	learned := *t
	learned.key = key
	e.deleteTag(t.key)
	e.putTag(&learned)
	return &learned
}
