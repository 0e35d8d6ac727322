package ops

import (
	"reflect"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
)

const opCommand = "readers/command"

// rows returns the operations that every gateway has, in the order of the reference.
func rows() []Operation {
	return []Operation{
		{Name: "status", Summary: "Get the gateway's state and its problems.",
			Needs: View, MQTT: ControlReaders, Audit: Unaudited, Handler: Handle(getStatus)},
		{Name: "settings", Summary: "List the gateway's settings, with secrets masked.",
			Needs: Admin, MQTT: ControlAll, Audit: Unaudited, Handler: Handle(listSettings)},

		{Name: "scan", Summary: "Look for readers, and list all that are known.",
			Needs: Admin, MQTT: ControlReaders, Waits: true, Audit: Unaudited, Handler: Handle(scan)},
		{Name: "readers/list", Summary: "List the readers' states.",
			Needs: View, MQTT: ControlReaders, Audit: Unaudited, Handler: Handle(listReaders)},
		{Name: "readers/set", Summary: "Change a reader's settings.",
			Needs: Admin, MQTT: ControlReaders, Edits: true, Handler: Handle(setReader)},
		{Name: "readers/forget", Summary: "Drop a reader and its settings, once its pins are safe.",
			Needs: Admin, MQTT: ControlReaders, Edits: true, Waits: true, Handler: Handle(forgetReader)},
		{Name: opCommand, Summary: "Send a command to a reader. Any but a door's commands needs the role admin.",
			Needs: Doors, MQTT: ControlReaders, Requires: []string{"did"},
			Handler: Handler{Request: reflect.TypeFor[api.Command](), Result: reflect.TypeFor[any](), start: startCommand}},

		{Name: "people/add", Summary: "Add a person.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: editPerson((*directory.Edit).AddPerson)},
		{Name: "people/set", Summary: "Change a person. A trainer may use add_groups and remove_groups, for their own groups.",
			Needs: People | Trainer, MQTT: ControlAll, Edits: true, Requires: []string{"person"},
			Handler: orTrainer(editPerson((*directory.Edit).SetPerson), People, setMember)},
		{Name: "people/remove", Summary: "Remove a person and their tags.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: removal(removePerson)},
		{Name: "people/erase", Summary: "Erase a person, present or removed, from the directory, the history and the audit.",
			Needs: Admin, MQTT: ControlAll, Edits: true, Waits: true, Entry: Fixed("Erased a person."), Handler: Handle(erasePerson)},
		{Name: "people/list", Summary: "List or search people, with their tags. A trainer gets only their keys, their names and the trainer's own groups.",
			Needs: readsDirectory | Trainer, MQTT: ControlAll, Audit: Unaudited, Handler: orTrainer(Handle(listPeople), readsDirectory, listMembers)},

		{Name: "tags/add", Summary: "Add a tag, and its person if need be.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: edit((*directory.Edit).AddTag)},
		{Name: "tags/set", Summary: "Change a tag: block it, unblock it, or hand it over.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: edit((*directory.Edit).SetTag)},
		{Name: "tags/remove", Summary: "Remove a tag, and leave its person.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: removal((*directory.Edit).RemoveTag)},
		{Name: "tags/list", Summary: "List or search tags.",
			Needs: readsDirectory, MQTT: ControlAll, Audit: Unaudited, Handler: search((*directory.Snapshot).Tags)},
		{Name: "tags/enroll", Summary: "Add the next unknown tag that is swiped at a reader.",
			Needs: People, MQTT: ControlAll, Edits: true, Waits: true, Handler: Handle(enrol)},
		{Name: "tags/import", Summary: "Import people and tags from a spreadsheet.",
			Needs: People, MQTT: ControlAll, Edits: true, Limit: maxImport, Handler: handleImport()},
		{Name: "tags/export", Summary: "Export all people and tags as CSV.",
			Needs: Export, MQTT: ControlAll, Entry: Fixed("Exported all people and tags."), Handler: Handle(exportTags)},

		{Name: "groups/add", Summary: "Add a group.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: edit((*directory.Edit).AddGroup)},
		{Name: "groups/set", Summary: "Change a group.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: edit((*directory.Edit).SetGroup)},
		{Name: "groups/remove", Summary: "Remove a group. One that has members needs dissolve.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: removal(removeGroup)},
		{Name: "groups/list", Summary: "List the groups.",
			Needs: readsDirectory, MQTT: ControlAll, Audit: Unaudited, Handler: search((*directory.Snapshot).Groups)},

		{Name: "schedules/add", Summary: "Add a schedule.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: edit((*directory.Edit).AddSchedule)},
		{Name: "schedules/set", Summary: "Change a schedule. One that holds a door unlocked needs the role doors too.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: edit((*directory.Edit).SetSchedule)},
		{Name: "schedules/remove", Summary: "Remove a schedule that nothing uses.",
			Needs: People, MQTT: ControlAll, Edits: true, Handler: removal(removeSchedule)},
		{Name: "schedules/list", Summary: "List the schedules.",
			Needs: readsDirectory, MQTT: ControlAll, Audit: Unaudited, Handler: search((*directory.Snapshot).Schedules)},

		{Name: "sync/list", Summary: "Compare each reader's own list with the directory.",
			Needs: readsDirectory, MQTT: ControlAll, Audit: Unaudited, Handler: Handle(listDiffs)},
		{Name: "sync/review", Summary: "Say what a restore has kept and changed, until it is accepted.",
			Needs: Admin, MQTT: ControlAll, Audit: Unaudited, Handler: Handle(reviewRestore)},
		{Name: "sync/accept", Summary: "Let a restored backup write to the readers' lists, and refuse any tags that were found there.",
			Needs: Admin, MQTT: ControlAll, Edits: true, Handler: Handle(accept)},

		{Name: "history", Summary: "Search the events, newest first.",
			Needs: View, MQTT: ControlAll, Waits: true, Audit: Unaudited, Handler: Handle(listHistory)},
		{Name: "history/counts", Summary: "Count the swipes of each hour.",
			Needs: View, MQTT: ControlAll, Waits: true, Audit: Unaudited, Handler: Handle(countSwipes)},
		{Name: "sessions/list", Summary: "List the machines' sessions: the running ones, then the others, newest first.",
			Needs: View, MQTT: ControlAll, Waits: true, Audit: Unaudited, Handler: Handle(listSessions)},
		{Name: "sessions/hours", Summary: "Add up the ended sessions by person and machine, and by day.",
			Needs: View, MQTT: ControlAll, Waits: true, Audit: Unaudited, Handler: Handle(sumSessions)},

		{Name: "audit", Summary: "Search the record of who did what, newest first.",
			Needs: Admin, MQTT: ControlAll, Waits: true, Audit: Unaudited, Handler: Handle(listAudit)},
		{Name: "access/list", Summary: "List who can open each door that the gateway decides, by which group and when.",
			Needs: readsDirectory, MQTT: ControlAll, Audit: Unaudited, Handler: Handle(listAccess)},
	}
}
