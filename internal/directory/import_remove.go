package directory

import "strings"

// tagsInFile returns the keys of the records that the rows name.
func (im *importer) tagsInFile() map[tagKey]bool {
	inFile := make(map[tagKey]bool, len(im.placed))
	for _, placed := range im.placed {
		if placed.hasTag {
			inFile[im.holderOf(placed.tag).tag.key] = true
		}
	}
	return inFile
}

// removeTheRest removes what the file lacks. It keeps blocked tags, so that the log goes on saying
// whose lost fob was tried, and banned people, so that no later file brings them back.
func (im *importer) removeTheRest() {
	inFile := im.tagsInFile()
	source := im.options.Source
	for _, p := range im.people.Values() {
		listed := im.firstRow[p.key] != 0
		if source != "" && p.source != source || im.spares(p) {
			continue
		}
		if p.banned {
			if !listed {
				im.remarks[bannedKept].add(p.shownName())
			}
			continue
		}
		left := len(p.tags)
		for _, key := range p.tags {
			t, _ := im.tags.Get(key)
			staysWithThem := listed && t.atDesk && source == FetchedSource
			if !inFile[key] && !t.blocked && !staysWithThem {
				im.noteTag(&im.result.Removed, changeRemoved, t, nil)
				im.deleteTag(key)
				left--
			}
		}
		// Someone who had no tag may have been entered by hand, unless they are marked as the file's.
		if !listed && left == 0 && (len(p.tags) > 0 || source != "") {
			im.notePerson(&im.result.People.Removed, changeRemoved, p, nil)
			emptied, _ := im.people.Get(p.key)
			im.deletePerson(emptied)
		}
	}
}

// applyBlocks takes from a file only what shuts a door for good. It counts only what it changes.
func (im *importer) applyBlocks() {
	for i := range im.file.Rows {
		row := &im.file.Rows[i]
		change := im.file.Change(row)
		if !change.Blocked.Value && !change.Banned.Value {
			continue
		}
		if p, ok := im.people.Get(strings.TrimSpace(row.Person)); ok && change.Banned.Value {
			im.ban(p)
		}
		if !row.HasTag() {
			continue
		}
		key, _, _ := im.tagOf(row) // the sheet has checked the number, and of two tags that have it, both go
		same := im.matching(key)
		if len(same) == 0 && change.Blocked.Value {
			im.putTombstone(key.stem(), tombstone{readers: allReaders, blocked: true})
		}
		for _, t := range same {
			if owner := im.owner(t); change.Banned.Value && (row.Person == "" || owner.couldBe(change.Name.Value)) {
				im.ban(owner)
			}
			if !t.blocked && (change.Blocked.Value || !im.owner(t).banned) {
				blocked := *t
				blocked.blocked = true
				im.putTag(&blocked)
				im.noteTag(&im.result.Changed, changeChanged, &blocked, t)
			}
		}
	}
}

func (im *importer) ban(p *person) {
	if !p.banned {
		banned := *p
		banned.banned = true
		im.putPerson(&banned)
		im.notePerson(&im.result.People.Changed, changeChanged, &banned, p)
	}
}
