package ops

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
)

func listPeople(c *Call, search api.Search) (api.List[api.Person], error) {
	return c.Directory().People(search, c.gateway.Now().Moment())
}

// editPerson is an edit whose result is a person, with their status.
func editPerson(change func(*directory.Edit, api.PersonChange) (api.Person, error)) Handler {
	return Handle(func(c *Call, request api.PersonChange) (person api.Person, err error) {
		now := c.gateway.Now().Moment()
		err = c.Edit(func(e *directory.Edit) (err error) {
			person, err = change(e, request)
			person.Status = e.Status(person.Person, now)
			return err
		})
		return person, err
	})
}
