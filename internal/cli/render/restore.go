package render

import (
	"fmt"

	"github.com/redbee-rfid/redbee/api"
)

// Restore says what a restore keeps and loses, and who gains and loses a door by it.
func Restore(review api.RestoreReview) string {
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
