package directory

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"
)

// remarkKind is something that an import did or left undone, and that the keeper may not expect.
type remarkKind int

const (
	beyondGroups remarkKind = iota
	disabledAsNamesake
	namesake
	oldTagWorks
	renamedWithNewTag
	takenFromDisabled
	notWithheld
	disabledByTag
	rekeyed
	stillBlocked
	stillBanned
	keptByBanned
	bannedKept
	keptByHand
	unknownGroup
	handedOn
	welcomedBack
	deskTagKept
	remarkKinds
)

var remarkTexts = [remarkKinds]string{
	beyondGroups: "These people also have doors of their own, which open at any hour whatever their groups say",
	disabledAsNamesake: "These people are disabled, for having the name or nearly the member number of someone who is shut out. " +
		"Enable those who are someone else",
	namesake: "These new people have the name or nearly the member number of another, whose tags and status they don't change. " +
		"If the two are one person, give them one member number",
	oldTagWorks:       "These people get a new tag, and one that the file lacks keeps working. If that was replaced, block or remove it",
	renamedWithNewTag: "A new tag comes with another name under a member number that is taken. Check that it is the same person",
	takenFromDisabled: "A disabled person's tag goes to someone who is enabled",
	notWithheld:       "A group gives a door that the file withholds, and there is no tag to bar there",
	disabledByTag:     "These new people are disabled, as their tags' holders were",
	rekeyed:           "These people are known by their tags, and get the file's member number",
	stillBlocked:      "Blocked tags stay blocked, since no import unblocks one. Their holders",
	stillBanned:       "Banned people stay banned, since no import ends a ban",
	keptByBanned:      "A banned person's tag stays with them, though the file gives it to someone else",
	bannedKept:        "Banned people are kept, though the file lacks them",
	keptByHand:        "No one is added to a group that is kept by hand",
	unknownGroup:      "These groups don't exist here, and give nothing",

	handedOn: "A member number has another name, so what keepers gave is set aside. " +
		"If it is the same person, give them their old name once, and the next fetch brings it back",
	welcomedBack: "These people are back, and have again what keepers gave them",
	deskTagKept:  "These people were here before the list had them, and keep a tag that it lacks",
}

// remark has the first few of those whom it concerns.
type remark struct {
	first []string
	count int
}

func (r *remark) add(item string) {
	r.count++
	if len(r.first) < maxListed {
		r.first = append(r.first, item)
	}
}

func (im *importer) writeRemarks() {
	if n := im.result.Defaulted; n > 0 {
		doors := "no door"
		if len(im.result.DefaultReaders) > 0 {
			set, _ := parseReaders("", im.result.DefaultReaders) // they come from a set
			doors = im.doorWords(set) + ", at any hour" + pick(len(im.file.Doors) > 0, ", where no column withholds them", "")
		}
		im.result.Notes = append(im.result.Notes, fmt.Sprintf("The file gives %s neither doors nor groups. They get %s.",
			english.Plural(n, "new person", "new people"), doors))
	}
	if n := im.result.NoStatus; n > 0 {
		im.result.Notes = append(im.result.Notes, fmt.Sprintf("The file leaves %q blank for %s, who will be enabled.",
			im.file.Column("enabled"), english.Plural(n, "new person", "new people")))
	}
	for kind, r := range im.remarks {
		if r.count == 0 {
			continue
		}
		list := strings.Join(r.first, ", ")
		if rest := r.count - len(r.first); rest > 0 {
			list += fmt.Sprintf(" and %d more", rest)
		}
		im.result.Notes = append(im.result.Notes, fmt.Sprintf("%s: %s.", remarkTexts[kind], list))
	}
}
