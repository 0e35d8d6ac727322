package directory

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

var (
	fob    = credential.FromTag([5]byte{128, 64, 246, 54, 92}) // 01026F6C3A, 0040856634
	monday = Moment{Time: time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)}
)

// book is a directory with its disk. Readers 5 and 7 have the gateway's access.
type book struct {
	testing.TB
	*Snapshot
	disk map[[2]string][]byte
}

func newBook(t testing.TB, steps ...string) *book {
	b := &book{TB: t, Snapshot: Empty(), disk: map[[2]string][]byte{}}
	for _, did := range []int{5, 7} {
		b.doors[did] = door{testutil.Settings(api.ReaderSettings{Access: api.AccessGateway})}
	}
	b.do(steps...)
	return b
}

func call[Request, Result any](method func(Request) (Result, error)) func(string) error {
	return func(text string) error {
		var request Request
		if err := json.Unmarshal([]byte(text), &request); err != nil {
			panic(err)
		}
		return only(method(request))
	}
}

func (b *book) edit(change func(*Edit) error) error {
	e := b.Edit()
	if err := change(e); err != nil {
		return err
	}
	var records []Record
	b.Snapshot, records = e.Commit()
	for _, r := range records {
		if b.disk[[2]string{r.Table, r.Key}] = r.Value; r.Value == nil {
			delete(b.disk, [2]string{r.Table, r.Key})
		}
	}
	return nil
}

func (b *book) try(step string) error { return b.edit(editOf(step)) }

func editOf(step string) func(*Edit) error {
	name, argument, _ := strings.Cut(step, " ")
	return func(e *Edit) error {
		return map[string]func(string) error{
			"people/add": call(e.AddPerson), "people/set": call(e.SetPerson), "people/remove": e.RemovePerson,
			"tags/add": call(e.AddTag), "tags/set": call(e.SetTag),
			"tags/remove": func(card string) error { return e.RemoveTag(api.TagNumber{Card: card}) },
			"groups/add":  call(e.AddGroup), "groups/set": call(e.SetGroup), "groups/remove": e.RemoveGroup,
			"schedules/add": call(e.AddSchedule), "schedules/set": call(e.SetSchedule), "schedules/remove": e.RemoveSchedule,
		}[name](argument)
	}
}

func (b *book) do(steps ...string) {
	b.Helper()
	for _, step := range steps {
		if err := b.try(step); err != nil {
			b.Fatalf("%s: %v", step, err)
		}
	}
}

func (b *book) reloaded() *Snapshot {
	loaded, err := Load(func(table string, record func(string, []byte) error) error {
		for _, key := range slices.SortedFunc(maps.Keys(b.disk), func(x, y [2]string) int { return strings.Compare(x[1], y[1]) }) {
			if key[0] == table {
				if err := record(key[1], b.disk[key]); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		b.Fatal(err)
	}
	return loaded
}

func (b *book) importCSV(text string, replace bool) (result api.ImportResult, err error) {
	file, err := sheet.Parse([]byte(text), sheet.Options{})
	if err != nil {
		b.Fatal(err)
	}
	err = b.edit(func(e *Edit) (err error) {
		result, err = e.Import(file, ImportOptions{Replace: replace})
		return err
	})
	return result, err
}

func same(t testing.TB, what string, got, want any) {
	if t.Helper(); !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

var shifts = []string{
	`schedules/add {"schedule":"days","windows":[{"days":["mon"],"from":"08:00","to":"18:00"}]}`,
	`schedules/add {"schedule":"nights","windows":[{"days":["Saturday","mon"],"from":"22:00","to":"6:00"}],"except":["2027-01-11","2027-01-19"]}`,
	`groups/add {"group":"day","access":[{"readers":[5],"schedule":"days"}]}`,
	`groups/add {"group":"night","access":[{"readers":[5],"schedule":"nights"},{"readers":[7]}]}`,
}

func TestReasons(t *testing.T) {
	for fields, want := range map[string][2]string{ // with a right clock, and a wrong one
		`"name":"x"`:                       {"allowed", "allowed"},
		`"blocked":true`:                   {"blocked", "blocked"},
		`"enabled":false`:                  {"disabled", "disabled"},
		`"from":"2027-01-04"`:              {"allowed", "allowed"},
		`"from":"2027-01-05"`:              {"not_yet", "clock"},
		`"until":"2027-01-04"`:             {"allowed", "clock"},
		`"until":"2027-01-03"`:             {"expired", "expired"},
		`"readers":[7]`:                    {"other_reader", "other_reader"},
		`"readers":[]`:                     {"other_reader", "other_reader"},
		`"barred":[5]`:                     {"other_reader", "other_reader"},
		`"groups":["DAY"]`:                 {"allowed", "clock"},
		`"groups":["night"]`:               {"schedule", "clock"},
		`"groups":["night"],"readers":[5]`: {"allowed", "allowed"},
	} {
		b := newBook(t, append(shifts, `tags/add {"uid":"01026F6C3A",`+fields+`}`)...)
		for _, s := range []*Snapshot{b.Snapshot, b.reloaded()} {
			same(t, fields, [2]string{s.Judge(fob, 5, monday).Reason, s.Judge(fob, 5, Moment{monday.Time, true}).Reason}, want)
		}
	}
	b := newBook(t, `tags/add {"card":"40856634"}`)
	same(t, "a door added later", b.Judge(fob, 9, monday).Reason, "other_reader")
	same(t, "a stranger", b.Judge(credential.FromTag([5]byte{1}), 5, monday), Verdict{Reason: "unknown", Tag: credential.FromTag([5]byte{1})})
}

func TestOvernightWindowsClosedDaysAndClockChanges(t *testing.T) {
	b := newBook(t, shifts...)
	london, _ := time.LoadLocation("Europe/London")
	for utc, want := range map[string]bool{
		"2027-01-04 21:59": false, "2027-01-04 22:00": true, "2027-01-05 05:59": true, "2027-01-05 06:00": false, "2027-01-04 03:00": false,
		"2027-01-11 23:00": false, "2027-01-12 01:00": false, // it would have begun on a closed day
		"2027-01-18 23:00": true, "2027-01-19 00:00": false, // it runs into one
		"2027-03-28 04:59": true, "2027-03-28 05:00": false, // the clocks have gone forward
		"2027-10-31 00:30": true, "2027-10-31 01:30": true, "2027-10-31 05:59": true, "2027-10-31 06:00": false, // and back
	} {
		at, _ := time.Parse("2006-01-02 15:04", utc)
		same(t, utc, b.Covers("nights", at.In(london)), want)
	}
}

func TestAFailedEditChangesNothing(t *testing.T) {
	b := newBook(t, append(shifts, `tags/add {"uid":"01026F6C3A","person":"m1","groups":["day"]}`, `tags/add {"uid":"02026F6C3A"}`)...)
	before := slices.Collect(b.Everyone())
	for step, want := range map[string]string{
		`tags/add {"card":"0040856634"}`:                           api.CodeExists,
		`tags/add {"card":"1","uid":"01026F6C3A"}`:                 api.CodeInvalid,
		`tags/add {"card":"1","person":"m1","until":"31/12/2027"}`: api.CodeInvalid,
		`tags/add {"card":"1","groups":["dya"]}`:                   api.CodeNotFound,
		`tags/add {"name":"no number"}`:                            api.CodeInvalid,
		`tags/set {"card":"0040856635","blocked":true}`:            api.CodeNotFound,
		`tags/set {"card":"0040856634","blocked":true}`:            api.CodeInvalid, // two tags have it
		`tags/set {"uid":"01026F6C3A","enabled":false}`:            api.CodeInvalid,
		`people/add {"person":"m1"}`:                               api.CodeExists,
		`people/set {"person":"m2","enabled":false}`:               api.CodeNotFound,
		`people/set {"person":"m1","name":"x","readers":[255]}`:    api.CodeInvalid,
		`groups/add {"group":"Day"}`:                               api.CodeExists,
		`groups/remove day`:                                        api.CodeInvalid,
		`schedules/remove days`:                                    api.CodeInvalid,

		`schedules/add {"schedule":"x","windows":[{"days":["mon"],"from":"08:00","to":"08:00"}]}`: api.CodeInvalid,
		`schedules/add {"schedule":"x","windows":[{"days":["mon"],"from":"8","to":"24:01"}]}`:     api.CodeInvalid,
	} {
		err := b.try(step)
		same(t, step, []any{err != nil, apierr.Code(err)}, []any{true, want})
	}
	same(t, "people", slices.Collect(b.Everyone()), before)
	same(t, "groups", b.groups.Len(), 2)
}

func TestASnapshotOutlastsLaterEdits(t *testing.T) {
	b := newBook(t, `tags/add {"uid":"01026F6C3A","person":"m1"}`)
	old := b.Snapshot
	b.do(`tags/add {"card":"1","person":"m1"}`, `people/remove m1`)
	same(t, "then and now", []any{old.Judge(fob, 5, monday).Reason, len(slices.Collect(old.Everyone())[0].Tags), b.tags.Len()}, []any{"allowed", 1, 0})
}

func TestALostReaderIsNotAdoptedBack(t *testing.T) {
	for _, loss := range []string{
		`tags/remove 0040856634`, `people/remove m1`, `people/set {"person":"m1","groups":null}`,
		`groups/set {"group":"night","access":[]}`, `tags/set {"card":"0040856634","person":"m2"}`,
	} {
		b := newBook(t, append(shifts, `people/add {"person":"m2","readers":[]}`, `tags/add {"uid":"01026F6C3A","person":"m1","groups":["night"]}`, loss)...)
		same(t, loss, []bool{b.Adopts(fob, 7), b.reloaded().Adopts(fob, 7)}, []bool{false, false})
	}
	same(t, "an empty directory adopts", Empty().Adopts(fob, 7), true)
}

func TestADeletedTagLosesOnlyThatReader(t *testing.T) {
	spare := credential.FromTag([5]byte{1, 2, 3, 4, 5})
	b := newBook(t, `tags/add {"uid":"01026F6C3A","person":"m1"}`, `tags/add {"tag":"1 2 3 4 5","person":"m1"}`)
	reasons := func(kind AmendmentKind) []string {
		_ = b.edit(func(e *Edit) error { return e.Amend(Amendment{Kind: kind, DID: 5, Tags: []credential.Credential{fob}}) })
		s := b.reloaded()
		return []string{s.Judge(fob, 5, monday).Reason, s.Judge(fob, 7, monday).Reason, s.Judge(spare, 5, monday).Reason}
	}
	same(t, "deleted", reasons(Deleted), []string{"other_reader", "allowed", "allowed"})
	same(t, "found", reasons(Found), []string{"other_reader", "allowed", "allowed"})
	same(t, "saved", reasons(Saved), []string{"allowed", "allowed", "allowed"})
}

func TestImport(t *testing.T) {
	counts := func(r api.ImportResult, err error) string {
		return fmt.Sprint(r.Added, r.Changed, r.Removed, r.Unchanged, err)
	}
	const file = "person,name,card,groups\nm1,One,40856634,day\nm1,One,2,day\n,=1+1,3,\nm4,No fob,,\n"
	b := newBook(t, shifts...)
	same(t, "first", counts(b.importCSV(file, false)), "3 0 0 0 <nil>")
	same(t, "again", counts(b.importCSV(file, false)), "0 0 0 3 <nil>")
	b.do(`tags/set {"card":"2","blocked":true,"barred":[7]}`, `tags/add {"card":"9","blocked":true}`, `tags/remove 9`)

	export := sheet.Export(b.Everyone())
	same(t, "its export", counts(b.importCSV(export, true)), "0 0 0 3 <nil>")
	fresh := newBook(t, shifts...)
	same(t, "its export, elsewhere", counts(fresh.importCSV(export, false)), "3 0 0 0 <nil>")
	same(t, "people there", slices.Collect(fresh.reloaded().Everyone()), slices.Collect(b.Everyone()))

	same(t, "no unblocking", counts(b.importCSV("card,blocked\n2,no\n9,no\n", false)), "1 0 0 1 <nil>")
	same(t, "blocked", []bool{b.Blocked(sampleTag(2)), b.Blocked(sampleTag(9))}, []bool{true, true})
	same(t, "replace", counts(b.importCSV("uid,name\n01026F6C3A,Uno\n", true)), "0 1 1 0 <nil>")

	for text, want := range map[string]string{
		"card,name\n":                  "has no tags",
		"card,Groups\n7,day\n8,dya\n":  `row 3, column "Groups": there is no group "dya"`,
		"card,name\n40856634,A\n2,B\n": `row 3, column "name": it disagrees with row 2`,
	} {
		if _, err := b.importCSV(text, true); err == nil || !strings.Contains(err.Error(), want) || b.tags.Len() != 3 {
			t.Errorf("%q: %v, and %d tags; want %q", text, err, b.tags.Len(), want)
		}
	}
}

func members(t testing.TB, count int) *book {
	var file strings.Builder
	file.WriteString("person,name,uid\n")
	for n := range count {
		fmt.Fprintf(&file, "m%d,Member %d,0A:00:%02X:%02X:%02X\n", n, n%50, n>>16, n>>8&255, n&255)
	}
	b := newBook(t)
	if _, err := b.importCSV(file.String(), false); err != nil {
		t.Fatal(err)
	}
	return b
}

func TestPagesAndSearch(t *testing.T) {
	b := members(t, 250)
	people, tags := map[string]bool{}, map[string]bool{}
	for search := (api.Search{}); ; {
		list, _ := b.People(search, Moment{})
		for _, p := range list.Items {
			people[p.Person] = true
		}
		if list.Next == nil {
			break
		}
		search.After = *list.Next
	}
	for search := (api.Search{Page: api.Page{Limit: 125}}); ; {
		list, _ := b.Tags(search)
		for _, tag := range list.Items {
			tags[tag.UID] = true
		}
		if list.Next == nil {
			break
		}
		search.After = *list.Next
	}
	same(t, "all pages", []int{len(people), len(tags)}, []int{250, 250})
	for search, want := range map[string]int{"MEMBER 49": 5, "m249": 1, "0000000249": 1, "0a000000f9": 1, "80 0 0 0 159": 1, "nobody": 0} {
		list, _ := b.People(api.Search{Search: search}, Moment{})
		same(t, search, list.Total, want)
	}
	_, err := b.People(api.Search{Page: api.Page{After: "?"}}, Moment{})
	same(t, "a bad cursor", err != nil, true)
}

func BenchmarkJudge(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			book := members(b, count)
			last, _, _ := book.tags.Max()
			for b.Loop() {
				book.Judge(last.credential(), 5, monday)
			}
		})
	}
}
