package directory

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

// AddPerson makes a person, and makes up their key if the change has none.
func (e *Edit) AddPerson(change api.PersonChange) (api.Person, error) {
	key := strings.TrimSpace(change.Person)
	if _, exists := e.people.Get(key); exists {
		return api.Person{}, apierr.Advise(apierr.With(api.CodeExists, "there is a person %q already", key),
			"change them with people/set")
	}
	if key == "" && strings.TrimSpace(change.Name.Value) == "" {
		return api.Person{}, apierr.At("name", apierr.Plainly(apierr.Invalid(`give "name", or "person" for a key such as a member number`), "give one, or a member number"))
	}
	p, err := e.makeOrChangePerson(change)
	if err != nil {
		return api.Person{}, err
	}
	return e.showPerson(p), nil
}

// SetPerson changes the fields that are given.
func (e *Edit) SetPerson(change api.PersonChange) (api.Person, error) {
	p, err := e.personNamed(change.Person)
	if err == nil {
		p, err = e.changePerson(*p, change)
	}
	if err != nil {
		return api.Person{}, err
	}
	return e.showPerson(p), nil
}

// RemovePerson removes a person and their tags.
func (e *Edit) RemovePerson(key string) error {
	p, err := e.personNamed(key)
	if err == nil {
		e.deletePerson(p)
	}
	return err
}

func (s *Snapshot) personNamed(text string) (*person, error) {
	key, err := cleanKey("person", text)
	if err != nil {
		return nil, err
	}
	p, ok := s.people.Get(key)
	if !ok {
		return nil, apierr.Advise(apierr.At("person", apierr.NotFound("there is no person with the key %q", key)),
			"people/list shows the keys")
	}
	return p, nil
}

func (e *Edit) makeOrChangePerson(change api.PersonChange) (*person, error) {
	key, err := CleanText("person", change.Person)
	if err != nil {
		return nil, err
	}
	if p, ok := e.people.Get(key); ok {
		return e.changePerson(*p, change)
	}
	if e.people.Len() >= MaxPeople {
		return nil, apierr.Invalid("the directory is full: it holds %d people", MaxPeople)
	}
	p := person{key: key}
	if key == "" {
		p.key = e.madeUpKey(change.Name.Value)
	}
	if (!change.Readers.Given || change.Readers.Null) && len(change.Groups.Value)+len(change.AddGroups) == 0 {
		change.Readers, p.readers = api.Opt[[]int]{}, e.newcomers
	}
	return e.changePerson(p, change)
}

// madeUpKey has a suffix, so that the history doesn't mix up two people who had one name in turn.
// Nothing of a tag goes into it, since accounts that see no tag's number see keys.
func (e *Edit) madeUpKey(name string) string {
	stem := keyStem(name)
	hash := fnv.New32a()
	for {
		fmt.Fprint(hash, e.revision, e.people.Len())
		key := fmt.Sprintf("%s-%05x", stem, hash.Sum32()>>12)
		if _, taken := e.people.Get(key); !taken {
			return key
		}
	}
}

func (e *Edit) changePerson(p person, change api.PersonChange) (*person, error) {
	var errs [8]error
	if change.Name.Given {
		p.name, errs[0] = CleanText("name", change.Name.Value)
	}
	if change.Readers.Given {
		p.readers, errs[1] = parseReaders("readers", change.Readers.Value)
	}
	if change.Groups.Given {
		p.groups, errs[2] = e.parseGroups(change.Groups.Value)
	}
	if change.Source.Given {
		p.source, errs[3] = CleanText("source", change.Source.Value)
	}
	was := p.term
	p.term, errs[4] = p.changed(change)
	errs[6], errs[7] = e.checkYear("from", p.from, was.from), e.checkYear("until", p.until, was.until)
	if e.loading && (p.from.mistyped() || p.until.mistyped()) {
		e.mistyped = append(e.mistyped, p.key)
	}
	if len(change.AddGroups)+len(change.RemoveGroups) > 0 {
		p.groups, errs[5] = e.changeGroups(p.groups, change.AddGroups, change.RemoveGroups)
	}
	if change.Banned.Given {
		p.banned = change.Banned.Value
	}
	if change.Enabled.Given {
		p.disabled = !change.Enabled.Value && !change.Enabled.Null
	}
	if change.Priority.Given {
		p.priority = change.Priority.Value
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	e.putPerson(&p)
	return &p, nil
}

func (e *Edit) parseGroups(names []string) (groups []string, err error) {
	for _, name := range names {
		g, err := named(e.groups, "group", name)
		if err != nil {
			return nil, &apierr.FieldError{Field: "groups", Err: err}
		}
		groups = append(groups, g.name)
	}
	slices.Sort(groups)
	return slices.Compact(groups), nil
}

func (e *Edit) changeGroups(groups, add, remove []string) ([]string, error) {
	removed, err := e.parseGroups(remove)
	if err != nil {
		return nil, err
	}
	added, err := e.parseGroups(add)
	if err != nil {
		return nil, err
	}
	isRemoved := func(name string) bool { return slices.Contains(removed, name) }
	if at := slices.IndexFunc(added, isRemoved); at >= 0 {
		return nil, apierr.Field("add_groups", "%q is in remove_groups too", added[at])
	}
	return e.parseGroups(slices.DeleteFunc(slices.Concat(groups, added), isRemoved))
}
