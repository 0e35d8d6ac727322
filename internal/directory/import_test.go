package directory

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

// newClub has a Front Door (5), a Workshop (7), a restricted Store (9), and groups for the first two.
func newClub(t *testing.T, steps ...string) *book {
	b := newBook(t, `schedules/add {"schedule":"late","windows":[{"days":["mon"],"from":"18:00","to":"22:00"}]}`,
		`groups/add {"group":"evenings","access":[{"readers":[5],"schedule":"late"}]}`,
		`groups/add {"group":"all","access":[{"readers":[5,7]}]}`,
		`groups/add {"group":"inducted","by_hand":true,"access":[{"readers":[9]}]}`)
	_ = b.edit(func(e *Edit) error {
		for did, name := range map[int]string{5: "Front Door", 7: "Workshop", 9: "Store"} {
			e.SetDoor(did, testutil.Settings(api.ReaderSettings{Name: name, Access: api.AccessGateway, Restricted: did == 9}))
		}
		return nil
	})
	b.do(steps...)
	return b
}

// imported is the outcome of an import, with its impact.
type imported struct {
	api.ImportResult
	api.Impact
	t testing.TB
}

func (b *book) imports(text string, options ImportOptions, columns ...string) (r imported) {
	b.Helper()
	reading := sheet.Options{Readers: b.ReaderNames(), Columns: map[string]string{}}
	for pair := range slices.Chunk(columns, 2) {
		reading.Columns[pair[0]] = pair[1]
	}
	file, err := sheet.Parse([]byte(text), reading)
	before := b.Snapshot
	if err == nil {
		err = b.edit(func(e *Edit) (err error) {
			r.ImportResult, err = e.Import(file, options)
			return err
		})
	}
	if err != nil {
		b.Fatal(err)
	}
	same(b, "on disk", slices.Collect(b.reloaded().Everyone()), slices.Collect(b.Everyone()))
	r.t, r.Impact = b, Compare(before, b.Snapshot, monday.Time)
	return r
}

// counts checks the people who are added, changed, removed and unchanged, then those who gain and lose.
func (r imported) counts(want string) imported {
	r.t.Helper()
	same(r.t, "people, gained, lost", fmt.Sprint(r.People, r.Gained, r.Lost), want)
	return r
}

// says looks in the notes, and in the people's old and new values.
func (r imported) says(parts ...string) {
	r.t.Helper()
	text := strings.Join(r.Notes, "\n")
	for _, p := range r.PeoplePreview {
		for _, v := range p.Values {
			text += fmt.Sprintf("\n%s: %s > %s", v.Label, v.Was, v.Now)
		}
	}
	for _, part := range parts {
		if !strings.Contains(text, part) {
			r.t.Errorf("got %s\nwant %q", text, part)
		}
	}
}

// opens checks the doors of the cards 1, 2 and so on, on Monday at noon: "57" is two doors.
func (b *book) opens(want ...string) {
	b.Helper()
	got := make([]string, len(want))
	for i := range got {
		for _, did := range []int{5, 7, 9} {
			if b.Judge(sampleTag(i+1), did, monday).Reason == api.ReasonAllowed {
				got[i] += fmt.Sprint(did)
			}
		}
	}
	same(b, "doors", got, want)
}

func (b *book) holderOfCard(card uint32) string { return b.holderOf(cardKey(card)).person.key }

var (
	plainly   = ImportOptions{}
	replacing = ImportOptions{Replace: true}
)

const disabledMember = `tags/add {"card":"1","person":"7","name":"Member 7","enabled":false}`

func TestARowWithoutATagCountsItsPerson(t *testing.T) {
	b := newClub(t, disabledMember)
	b.imports("Member ID,Name,Card no.,Status\n7,Member 7,,Active", plainly).counts("{0 1 0 0} 1 0").says("Status: disabled > enabled")
	b.imports("Member ID,Status\n7,Lapsed", plainly).counts("{0 1 0 0} 0 1").says("changes only people")
	b.opens("")
}

func TestANewTagUnderATakenNumberShowsWhatElseChanges(t *testing.T) {
	newClub(t, disabledMember).imports("Member ID,Name,Card no.,Status\n7,Member 70,2,Active", plainly).counts("{0 1 0 0} 1 0").
		says("Name: Member 7 > Member 70", "Status: disabled > enabled", "same person: Member 7 to Member 70")
}

func TestANewKeyIsTheSamePerson(t *testing.T) {
	start := func() *book {
		b := newClub(t)
		b.imports("Name,Card\nMember 1,1\nMember 2,2\nMember 3,3\nMember 3,4", plainly)
		b.do(`people/set {"person":"`+b.holderOfCard(1)+`","enabled":false}`, `people/set {"person":"`+b.holderOfCard(2)+`","add_groups":["inducted"]}`)
		return b
	}
	b := start()
	b.imports("Member ID,Name,Card\n1,Member 1,5\n1,,1\n2,\"2, MEMBER\",2\n3,Member 3,3\n3,,4", plainly).counts("{0 3 1 0} 0 0").says("Member number: member-1-")
	b.opens("", "579", "57", "57", "")
	same(t, "people", b.people.Keys(), []string{"1", "2", "3"})

	b = start()
	b.imports("Member ID,Card\n1,1\n2,2", plainly).counts("{0 2 0 0} 0 0")
	b.opens("", "579")

	b = start() // under other names, they get no one's groups, and no one's way in
	b.imports("Member ID,Name,Card\n1,Member One,1\n2,Member Two,2", plainly).says("disabled, as their tags' holders were: Member One")
	b.opens("", "57")

	b = start()
	b.do(`people/set {"person":"` + b.holderOfCard(4) + `","enabled":false}`)
	b.imports("Member ID,Name,Card\n3,Member 3,3\n3,Member 3,4", plainly).counts("{0 1 1 0} 0 1")
}

func TestAKeyWithAZeroFractionIsTheWholeNumber(t *testing.T) {
	b := newClub(t, disabledMember, `tags/add {"card":"2","person":"8.0","enabled":false}`)
	b.imports("person,card\n7.0,1\n8.0,2", plainly).counts("{0 1 0 1} 0 0")
	same(t, "people", b.people.Keys(), []string{"7", "8"})
}

func TestATagGoesToItsNextHolder(t *testing.T) {
	b := newClub(t, disabledMember, `people/set {"person":"7","groups":["inducted"]}`)
	b.imports("person,name,card\n8,Member 8,1", plainly).says("someone who is enabled: Member 7 to Member 8")
	b.opens("57")
	same(t, "people", b.people.Keys(), []string{"7", "8"})
}

func TestOwnDoorsBesideAGroupAreNoted(t *testing.T) {
	b := newClub(t)
	b.imports("person,card,group\nm1,1,\nm2,2,", plainly).says("2 new people neither doors nor groups. They get Front Door, Workshop, at any hour.")
	b.do(`people/set {"person":"m1","readers":[5,7,9]}`)
	const file = "person,card,group\nm1,1,evenings\nm2,2,all"
	for range 2 {
		r := b.imports(file, plainly)
		r.says("whatever their groups say: m1.")
		same(t, "beyond their groups", r.BeyondGroups, 1)
	}
	b.opens("579", "57")
	b.imports(file, ImportOptions{GroupsOnly: true}).counts("{0 1 0 1} 0 1")
	b.opens("9", "57")
}

func TestReplaceCountsThePeopleWhoGo(t *testing.T) {
	b := newClub(t, `people/add {"person":"no tag"}`)
	b.imports("card\n1\n2\n3", plainly)
	r := b.imports("card\n1", replacing).counts("{0 0 2 1} 0 2")
	same(t, "tags removed, and people listed", []int{r.Removed, len(r.PeoplePreview)}, []int{2, 2})
}

func TestDefaultReaders(t *testing.T) {
	b := newClub(t)
	b.imports("card\n1", plainly)
	b.imports("card\n1\n2", ImportOptions{DefaultReaders: api.Some([]int{})}).says("1 new person", "They get no door.")
	b.imports("card,group\n3,\n4,all", ImportOptions{DefaultReaders: api.Some([]int{9})})
	b.imports("card,doors\n5,Store", plainly)
	b.opens("57", "", "9", "57", "9")
}

func TestAColumnNamedAfterAReader(t *testing.T) {
	const file = "card\tFront Door\tWorkshop\tStore\n1\tY\tN\tY\n2\tN\tN\tN\n3\tY\tY\t\n4\tN\tY\tN"
	b := newClub(t, `tags/add {"card":"3","person":"m3","readers":[5]}`, `tags/add {"card":"4","person":"m4","groups":["all"]}`)
	b.imports(file, plainly)
	b.opens("5", "", "5", "7")
	b.imports(file, plainly).counts("{0 0 0 4} 0 0")

	asked := []string{"Workshop", "reader:7", "Store", "reader:9"}
	b.imports(file+"\n5\tY\tY\tN", plainly, asked...)
	b.opens("59", "", "57", "7", "7")
	b.imports("person,card,Workshop\nm6,6,yes\nm6,7,no\nm4,,no", plainly, asked[:2]...)
	b.opens("59", "", "57", "", "7", "7", "")
	b.imports("card,Workshop\n4,yes", plainly, asked[:2]...).counts("{0 0 0 1} 1 0")
}

func TestNoImportUndoesABanOrABlock(t *testing.T) {
	start := []string{`tags/add {"card":"1","person":"m1","name":"Member 1","banned":true}`,
		`tags/add {"card":"2","person":"m2","blocked":true}`, `people/remove m2`,
		`tags/add {"card":"3","person":"m3","banned":true}`, `people/remove m3`}
	for file, says := range map[string]string{
		"person,card,status,Banned,keeper_ban,blocked\nm1,1,active,no,no,no": "stay banned",
		"person,name,card\n100,Member 1,1":                                   "member number",
		"person,name,card\n100,Member 100,1":                                 "stays with them",
		"card,blocked\n2,no\n3,no":                                           "stay blocked",
		"card\n9":                                                            "Banned people are kept",
	} {
		b := newClub(t, start...)
		b.imports(file, replacing).says(says)
		b.imports("card\n1\n2\n3", plainly)
		b.opens("", "", "")
		same(t, "reason", b.Judge(sampleTag(1), 5, monday).Reason, api.ReasonBanned)
	}
}

func TestGroupsKeptByHand(t *testing.T) {
	b := newClub(t, `tags/add {"card":"1","person":"m1","groups":["inducted","all"]}`)
	b.imports("card,groups\n1,\n2,Inducted\n3,all|inducted", plainly).says("kept by hand: inducted.")
	b.opens("9", "", "57")
}

func TestReplaceKeepsToItsSource(t *testing.T) {
	b := newClub(t, `tags/add {"card":"1"}`)
	club := ImportOptions{Replace: true, Source: "club"}
	b.imports("card\n2", ImportOptions{Replace: true, Source: "tenants"})
	b.imports("person,card\nm3,3\nm4,4\nm5,", club).counts("{3 0 0 0} 3 0")
	b.imports("person,card\nm3,3", club).counts("{0 0 2 1} 0 2")
	b.opens("57", "57", "57", "")
}

func TestGuestsHours(t *testing.T) {
	b := newClub(t)
	b.imports("card,valid from,valid until\n1,2027-01-04 15:00,2027-01-05 10:00", plainly).says("First day:  > 2027-01-04 15:00")
	b.opens("")
	afternoon := Moment{Time: monday.Time.Add(3 * time.Hour)}
	same(t, "at 15:00", b.Judge(sampleTag(1), 5, afternoon).Reason, api.ReasonAllowed)
	b.imports("card,from,until\n1,2027-01-04,2027-01-06", plainly).says("Last day: 2027-01-05 10:00 > 2027-01-06")
	b.opens("")
}

func TestAnExportCarriesBansHoursAndSources(t *testing.T) {
	b := newClub(t, `tags/add {"card":"1","banned":true,"source":"club"}`,
		`tags/add {"card":"2","from":"2027-01-04","from_time":"15:00","until":"2027-01-04","until_time":"23:59"}`)
	export := sheet.Export(b.Everyone())
	b.imports(export, replacing).counts("{0 0 0 2} 0 0")
	fresh := newClub(t)
	fresh.imports(export, plainly)
	same(t, "elsewhere", slices.Collect(fresh.Everyone()), slices.Collect(b.Everyone()))
}

func TestUnknownGroupsMayGiveNothing(t *testing.T) {
	b := newClub(t, `tags/add {"card":"3","groups":["all"]}`)
	b.imports("card,groups\n1,theirs\n2,theirs|all\n3,theirs", ImportOptions{SkipUnknownGroups: true}).says("give nothing: theirs.")
	b.opens("", "57", "")
}

func TestBlocksOnly(t *testing.T) {
	b := newClub(t)
	b.imports("person,card\nm1,1\nm2,2\nm3,3\nm4,4", plainly)
	const file = "person,card,blocked,keeper_ban,enabled,groups\nm1,1,yes,,,none such\nm2,,,yes,,\nm3,3,,,no,\nm5,5,,,,\nm6,6,yes,,,"
	only := ImportOptions{BlocksOnly: true, Replace: true}
	same(t, "tags changed", b.imports(file, only).counts("{0 1 0 0} 0 2").Changed, 1)
	b.opens("", "", "57", "57", "")
	same(t, "a tag that was never here", b.Blocked(sampleTag(6)), true)
	same(t, "again", b.imports(file, only).counts("{0 0 0 0} 0 0").Changed, 0)
}

func TestAFaultNamesItsColumn(t *testing.T) {
	_, err := newClub(t).importCSV("card,Surname\n1,"+strings.Repeat("a", 101), false)
	same(t, "error", fmt.Sprint(err), `row 2, column "Surname": at most 100 characters fit, and this has 101`)
}

func TestAnUnknownTagIsFoundInAnotherSpelling(t *testing.T) {
	for file, want := range map[string]string{
		"uid\n8040F6365C": api.NearMatchBits, "uid\n3A6C6F0201": api.NearMatchBytes, "card\n11127706": api.NearMatchWiegand, "card\n7302202": api.NearMatchWiegand,
	} {
		b := newClub(t)
		b.imports(file, plainly)
		if got := b.NearMatch(fob); got != want || b.Judge(fob, 5, monday).Reason != api.ReasonUnknown {
			t.Errorf("%q: got %q, want %q and an unknown tag", file, got, want)
		}
		same(t, "another tag", b.NearMatch(credential.FromTag([5]byte{1, 2, 3, 4, 5})), "")
	}
}
