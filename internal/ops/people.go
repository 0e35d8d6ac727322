package ops

import (
	"context"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func listPeople(c *Call, search api.Search) (list api.List[api.Person], err error) {
	if search.Left {
		list, err = listFormer(c, search)
	} else {
		list, err = c.Directory().People(search, c.gateway.Now().Moment())
	}
	c.addLastSeen(list.Items)
	return list, err
}

// flushWait is how long a list of people waits for the newest swipes to be stored. Other requests may be behind it.
const flushWait = 500 * time.Millisecond

// addLastSeen can't fail, since a keeper must find people while the disk does.
func (c *Call) addLastSeen(people []api.Person) {
	if len(people) == 0 {
		return
	}
	var keys, uids []string
	for _, p := range people {
		keys = append(keys, p.Person)
		for _, tag := range p.Tags {
			uids = append(uids, storage.LoggedAs(tag.TagNumber))
		}
	}
	soon, cancel := context.WithTimeout(c.Context, flushWait)
	defer cancel()
	c.gateway.Journal.Flush(soon)
	byPerson, byUID, err := c.store.LastGranted(c.Context, keys, uids)
	if err != nil {
		c.Outcome.Notes = append(c.Outcome.Notes, "The history can't be read, so no one's last swipe is shown.")
		return
	}
	for i, p := range people {
		last := byPerson[p.Person].Time
		for _, tag := range p.Tags { // an import may have given them another key since
			if swipe := byUID[storage.LoggedAs(tag.TagNumber)]; p.Name != "" && swipe.Name == p.Name && swipe.Time.After(last) {
				last = swipe.Time
			}
		}
		if !last.IsZero() {
			people[i].LastSeen = &api.Time{Time: last}
		}
	}
}

// editPerson is an edit whose result is a person, with their status and last swipe.
func editPerson(change func(*directory.Edit, api.PersonChange) (api.Person, error)) Handler {
	return Handle(func(c *Call, request api.PersonChange) (person api.Person, err error) {
		now := c.gateway.Now().Moment()
		err = c.Edit(func(e *directory.Edit) (err error) {
			person, err = change(e, request)
			person.Status = e.Status(person.Person, now)
			return err
		})
		people := []api.Person{person}
		if err == nil {
			c.addLastSeen(people)
		}
		return people[0], err
	})
}
