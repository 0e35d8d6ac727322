// Package api holds the JSON that the gateway speaks, over MQTT and HTTP, as Go types.
//
// Later releases add fields and constants, so write struct literals with field names.
//
// A field with one of these names and no comment of its own means:
//
//   - did: the reader's id, 1 to 254
//   - reader_name: the reader's name
//   - readers: the readers' ids
//   - person: the person's key, such as a member number
//   - person_name: the person's name
//   - name: the name that people see
//   - group: the group's name
//   - groups: the groups' names
//   - schedule: the schedule's name
//   - account: the account's name
//   - roles: of view, doors, people, export and admin
//   - time: when it happened
//   - by: who did it: an account, or password, local, mqtt, reader or members
//   - duration_s: how long it lasted, in seconds
//   - port: the serial port
//   - baud: the serial line's speed
//   - firmware: the version of the reader's firmware
//   - info: what the reader says of itself
//   - force: do it even though the gateway warns against it
//   - dry_run: change nothing, and answer with what would happen
//   - text, message, summary: words for people, which may change
//   - notes: remarks for people
//   - added, changed, removed, unchanged: how many
//   - header: the column's header
//   - letter: the column's letter, as in a spreadsheet
//   - columns, values, default_readers, date_order, sheet: as in Import
package api
