package ops

import (
	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
)

func edit[Request, Result any](change func(*directory.Edit, Request) (Result, error)) Handler {
	return Handle(func(c *Call, request Request) (result Result, err error) {
		err = c.Edit(func(e *directory.Edit) (err error) {
			result, err = change(e, request)
			return err
		})
		return result, err
	})
}

// removal is an edit that has no result.
func removal[Request any](change func(*directory.Edit, Request) error) Handler {
	return edit(func(e *directory.Edit, request Request) (None, error) { return None{}, change(e, request) })
}

func search[Item any](list func(*directory.Snapshot, api.Search) (api.List[Item], error)) Handler {
	return Handle(func(c *Call, request api.Search) (api.List[Item], error) { return list(c.Directory(), request) })
}

type (
	byPerson struct {
		Person string `json:"person"`
	}
	byGroup struct {
		Group    string `json:"group"`
		Dissolve bool   `json:"dissolve,omitempty"` // take its members out of it first
	}
	bySchedule struct {
		Schedule string `json:"schedule"`
	}
)

func removePerson(e *directory.Edit, request byPerson) error { return e.RemovePerson(request.Person) }

func removeGroup(e *directory.Edit, request byGroup) error {
	if request.Dissolve {
		return e.DissolveGroup(request.Group)
	}
	return e.RemoveGroup(request.Group)
}

func removeSchedule(e *directory.Edit, request bySchedule) error {
	return e.RemoveSchedule(request.Schedule)
}
