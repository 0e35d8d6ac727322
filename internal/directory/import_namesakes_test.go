package directory

import (
	"strings"
	"testing"
)

func TestANamesakeOfSomeoneShutOutStartsDisabled(t *testing.T) {
	const known = "person,name,card,status,keeper_ban\n0013,Zoë Member,1,active,yes\nm2,Member Two,2,expired,\nm3,Member Three,3,active,"
	for file, want := range map[string]string{
		"name,card\n\"MEMBER, Zoe\",4": "like 0013, who is banned",
		"person,card\n13,4":            "like 0013, who is banned",
		"person,name,card,status\n0013,Zoë Member,1,\nm9,Zoë Member,4,active":  "like 0013, who is banned",
		"name,card,status\nMember Two,4,active":                                "like m2, who is disabled",
		"person,card,status\nm2,2,expired\nM02,4,active":                       "like m2, who is disabled",
		"person,name,card,status\nm3,Member Three,3,expired\n,Member Three,4,": "like m3, who is disabled",
	} {
		for _, replace := range []bool{false, true} {
			b := newClub(t)
			b.imports(known, ImportOptions{})
			r := b.imports(file, ImportOptions{Replace: replace})
			r.says("These people are disabled", want)
			same(t, file+": gained", r.Gained, 0)
		}
	}
}

func TestNoLaterImportEnablesTheNamesakeOfSomeoneBanned(t *testing.T) {
	const file = "person,name,card,status\nm2,Member One,2,active"
	b := newClub(t)
	b.imports("person,name,card,keeper_ban\nm1,Member One,1,yes", ImportOptions{})
	b.imports(file, ImportOptions{})
	b.imports(file, ImportOptions{}).counts("{0 0 0 1} 0 0").says("who is banned")
	b.do(`people/set {"person":"m2","enabled":true}`)
	same(t, "notes once a keeper has decided", len(b.imports(file, ImportOptions{}).Notes), 0)
	b.opens("", "57")
}

func TestOtherNamesakesArePointedOut(t *testing.T) {
	b := newClub(t)
	const first = "person,name,card,status\nm1,Member One,1,active\nm2,Member Two,2,expired\nm3,Member Two,3,active\n"
	if notes := strings.Join(b.imports(first, ImportOptions{}).Notes, ""); strings.Contains(notes, "like") {
		t.Errorf("two members with their own numbers: %s", notes)
	}
	b.imports(first+"m4,Member Two,4,active\n,Member One,5,cancelled\n7,,6,active\n007,,7,active", ImportOptions{}).
		says("Member Two (like m2), Member One (like m1), 007 (like 7).")
	b.opens("57", "", "57", "57", "", "57", "57")
	b.imports("name,card\nMember Nine,8\nMember Nine,9", ImportOptions{}).says("Member Nine (like member-nine-")
}

func TestAKeyThatLostItsZerosKeepsItsPerson(t *testing.T) {
	b := newClub(t)
	b.imports("person,name,card,until\n0013,Member 13,1,2020-01-01", ImportOptions{})
	b.imports("person,card\n13,1", ImportOptions{}).counts("{0 1 0 0} 0 0")
	b.opens("")
}

func TestAReplacedTagThatKeepsWorkingIsPointedOut(t *testing.T) {
	const first = "person,card,blocked\na,1,\nb,2,yes\nc,3,\nd,4,\nd,5,"
	const second = "person,card\na,6\nb,7\nc,3\nc,8\nd,4"
	b := newClub(t)
	b.imports(first, ImportOptions{})
	b.imports(second, ImportOptions{}).says("block or remove it: a.")
	b = newClub(t)
	b.imports(first, ImportOptions{})
	same(t, "notes with replace", len(b.imports(second, ImportOptions{Replace: true}).Notes), 0)
}

func TestNewPeopleWithABlankStatusAreCounted(t *testing.T) {
	b := newClub(t)
	b.imports("person,card\na,1", ImportOptions{})
	r := b.imports("person,card,Enabled,Suspended\na,1,,\nb,2,1,\nb,3,,\nc,4,,no\nd,5,,yes", ImportOptions{})
	r.says(`leaves "Enabled" blank for 1 new person`)
	same(t, "no status", r.NoStatus, 1)
}
