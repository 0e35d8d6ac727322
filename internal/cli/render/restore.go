package render

import (
	"fmt"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// Restore says what a backup holds, what its restore keeps and loses, and who gains and loses a door by it.
func Restore(review api.RestoreReview) string {
	var parts []string
	if h := review.Holds; h != nil {
		parts = append(parts, fmt.Sprintf("The backup holds: people %d, tags %d, groups %d, schedules %d, readers %d, events %d.\n",
			h.People, h.Tags, h.Groups, h.Schedules, h.Readers, h.Events))
	}
	var readers strings.Builder
	for _, reader := range review.Readers {
		readers.WriteString(Text(reader.Text) + "\n")
	}
	if readers.Len() > 0 {
		parts = append(parts, readers.String())
	}
	parts = append(parts, restoredAccess(review))
	if len(review.Readmitted) > 0 {
		tags := newTable("READER", "CARD", "NAME")
		for _, tag := range review.Readmitted {
			tags.add(Names(review.Doors).one(tag.DID), shownNumber(tag.TagNumber), tag.PersonName)
		}
		parts = append(parts, "Readers store these tags. Accepting lets them in there at any hour, unless you refuse them:\n"+tags.String())
	}
	return strings.Join(parts, "\n")
}

func restoredAccess(review api.RestoreReview) string {
	made := "the backup was made"
	if review.BackupTime != nil {
		made = review.BackupTime.Local().Format("2006-01-02 15:04")
	}
	c := review.Carried
	if c == nil {
		return "There was no readable database to take blocks from, so every block, ban and lockdown\nsince " + made + " is lost. Make them again.\n"
	}
	return Impact(review.Doors, *review.Impact) +
		fmt.Sprintf("Kept from after %s: blocks %d, bans %d, lockdowns %d.\n", made, c.Blocks, c.Bans, c.Lockdowns)
}
