package directory

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

func addTag(number, person string) string {
	return fmt.Sprintf(`tags/add {"credential":%q,"person":%q}`, number, person)
}

func blockTag(number string) string {
	return fmt.Sprintf(`tags/set {"credential":%q,"blocked":true}`, number)
}

func TestAPartOfANumberOpensOnlyForTheOneTagThatFits(t *testing.T) {
	const whole, sameCard, sameEnd, wiegand = "em4100:01026F6C3A", "em4100:02026F6C3A", "em4100:01036F6C3A", "wiegand26:111,27706"
	low24 := credential.FromLow24([3]byte{0x6F, 0x6C, 0x3A})
	swipes := []credential.Credential{fob, credential.FromCard(40856634), low24, low24.Stored()}
	for _, c := range []struct {
		steps []string
		want  string // at a RedBee, at readers of 32 and of 26 bits, and as a Wiegand card
	}{
		{[]string{addTag(whole, "p")}, "p p p unknown"},
		{[]string{addTag("card:40856634", "p")}, "p p p unknown"},
		{[]string{addTag(wiegand, "w")}, "unknown unknown w w"},
		{[]string{addTag("nfc:026F6C3A", "n"), addTag("bits40:01026F6C3A", "n"), addTag("bits24:6F6C3A", "n")}, "unknown unknown unknown unknown"},
		{[]string{addTag(whole, "p"), addTag(sameCard, "q")}, "p twins twins unknown"},
		{[]string{addTag(whole, "p"), addTag(sameEnd, "q")}, "p p twins unknown"},
		{[]string{addTag(whole, "p"), addTag(wiegand, "w")}, "p p twins w"},
		{[]string{addTag(whole, "p"), addTag(sameEnd, "q"), "people/remove q"}, "p p p unknown"},
		{[]string{addTag(whole, "p"), addTag(sameEnd, "q"), blockTag(sameEnd)}, "p p blocked unknown"},
		{[]string{addTag(whole, "p"), addTag(sameEnd, "q"), blockTag(sameEnd), "people/remove q"}, "p p blocked unknown"},
		{[]string{addTag(whole, "p"), addTag(wiegand, "q"), blockTag(wiegand), "people/remove q"}, "p p blocked blocked"},
		{[]string{addTag(whole, "p"), addTag(sameCard, "q"), blockTag(sameCard), "people/remove q", `tags/set {"uid":"01026F6C3A","blocked":false}`},
			"p blocked blocked unknown"},
	} {
		b := newBook(t, c.steps...)
		for _, s := range []*Snapshot{b.Snapshot, b.reloaded()} {
			var got []string
			for _, swipe := range swipes {
				switch v := s.Judge(swipe, 5, monday); {
				case v.Reason == api.ReasonAllowed:
					got = append(got, v.Person)
				case v.Reason == api.ReasonUnknown && s.NearMatch(swipe) == api.NearMatchTwins:
					got = append(got, "twins")
				default:
					got = append(got, v.Reason)
				}
			}
			same(t, fmt.Sprint(c.steps), strings.Join(got, " "), c.want)
		}
	}
	b := newBook(t, addTag(whole, "p"))
	for _, swipe := range swipes[:3] {
		same(t, "the tag that an event names", b.Judge(swipe, 5, monday).Tag, fob)
	}
}

func TestOtherKindsGoWhereverATagGoes(t *testing.T) {
	for number, search := range map[string]string{
		"nfc:04AF68DAC85A80": "04:af:68:da:c8:5a:80", "nfc:04AF68DAC85A80010203": "c85a8001", "wiegand26:111,27706": "111,27706", "bits37:0A1B2C3D48": "0a1b2c3d48",
	} {
		swipe, _ := credential.Parse(number)
		b := newBook(t, addTag(number, "p"), addTag("em4100:0100000001", "q"))
		for _, text := range []string{number, search} {
			found, _ := b.Tags(api.Search{Search: text})
			same(t, "a search for "+text, found.Items, []api.Tag{{TagNumber: api.TagNumber{Credential: number}, Person: "p", PersonName: "p"}})
		}
		throughAFile := func() *book {
			copied := newBook(t)
			if _, err := copied.importCSV(sheet.Export(b.Everyone()), true); err != nil {
				t.Fatal(err)
			}
			return copied
		}
		same(t, "exported and imported", slices.Collect(throughAFile().Everyone()), slices.Collect(b.Everyone()))

		backup := b.Snapshot
		b.do(blockTag(number), "people/remove p")
		restored := backup.Edit()
		restored.CarryOver(b.reloaded())
		same(t, "blocked after a restore", restored.Judge(swipe, 5, monday).Reason, api.ReasonBlocked)
		_, err := b.importCSV(fmt.Sprintf("Name,Fob\nMember 7,%q\n", strings.ToLower(number)), false)
		same(t, "blocked after an import", []any{err, b.Judge(swipe, 5, monday).Reason, b.Judge(swipe, 5, monday).PersonName}, []any{nil, api.ReasonBlocked, "Member 7"})
	}
}

func TestAFileMayMixKinds(t *testing.T) {
	b := newBook(t)
	_, err := b.importCSV("person,credential\na,nfc:74103794\nb,01:02:6F:6C:3A\nc,card:7\nd,em4100:0100000009\n", false)
	var got []string
	for p := range b.Everyone() {
		got = append(got, p.Tags[0].Credential)
	}
	same(t, "tags", []any{err, got}, []any{nil, []string{"nfc:74103794", "em4100:01026F6C3A", "card:0000000007", "em4100:0100000009"}})
	for _, bad := range []string{"person,credential\na,nfc:7410\n", "person,card,credential\na,0040856634,nfc:74103794\n", "person,credential\na,nfc:74103794\nb,NFC:74-10-37-94\n"} {
		_, err := sheet.Parse([]byte(bad), sheet.Options{})
		same(t, bad, err != nil, true)
	}
}
