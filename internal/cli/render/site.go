package render

import (
	"cmp"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
)

// serialLines shows a row for each serial line.
func serialLines(names Names, lines []api.LineState) string {
	t := newTable("PORT", "LINK", "BAUD", "MODE", "READERS")
	for _, line := range lines {
		t.add(line.Port, line.Link, strconv.Itoa(line.Baud), line.Mode, names.list(line.Readers))
	}
	return t.String()
}

// DoorOutcomes shows each door's answer to a command for all.
func DoorOutcomes(doors []api.DoorOutcome) string {
	t := newTable("ID", "DOOR", "ANSWER")
	for _, door := range doors {
		failure := "NOT CONFIRMED: "
		if door.Error == api.CodeForbidden {
			failure = "REFUSED: "
		}
		t.add(strconv.Itoa(door.DID), door.Name, either(&door.OK, "confirmed", failure+cmp.Or(door.Text, door.Message)))
	}
	return t.String()
}
