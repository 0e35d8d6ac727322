package needle

import (
	"testing"

	"github.com/redbee-rfid/redbee/internal/credential"
)

func TestPerson(t *testing.T) {
	for _, c := range []struct {
		search, key, name string
		want              Rank
	}{
		{"42", "42", "", Exact},
		{" M042 ", "m042", "Member", Exact},
		{"42", "m042", "Keyholder", Same},
		{"No. 77777", "77777", "Member", Exact},
		{"no.m042", "m042", "Member", Exact},
		{"Tag 2", "x", "Tag 2", Same},
		{"42", "x", "Member 42", Words},
		{"42", "420", "Member 420", Starts},
		{"42", "142", "Member 142", Part},
		{"42", "24", "Member 24", NoMatch},
		{"Muller", "x", "Member Müller", Words},
		{"MÜLLER", "x", "Member Mu\u0308ller", Words},
		{"Müller, Member", "x", "Member Müller", Same},
		{"mul mem", "x", "Member Müller", Starts},
		{"O’Member", "x", "O'Member", Same},
		{"o'member", "x", "O’Member", Same},
		{"omember", "x", "O´Member", Same},
		{"strasse lodz", "x", "Straße–Łódź", Same},
		{"会員", "x", "工房会員", Part},
		{"か", "x", "が", NoMatch},
		{"-", "x", "Member", NoMatch},
		{"member other", "x", "Member 7", NoMatch},
	} {
		if got := New(c.search).Person(c.key, c.name); got != c.want {
			t.Errorf("%q in %q, %q: rank %d, want %d", c.search, c.key, c.name, got, c.want)
		}
	}
}

func TestTag(t *testing.T) {
	const card, uid = "0011259375", "0100ABCDEF"
	for search, want := range map[string]Rank{
		card: Exact, "Tag " + card: Exact, "Tag em4100:" + uid: Exact, "11259375": Exact, "0011259375 171,52719": Exact, "0011259375  171, 52719": Exact, "171,52719": Exact,
		"0100abcdef": Exact, "01:00:AB:CD:EF": Exact, "128 0 213 179 247": Exact,
		"9375": Part, "abcd": Part,
		"0011259376 171,52720": NoMatch, "171,52720": NoMatch, "170,99999": NoMatch, "0200ABCDEF": NoMatch, "member": NoMatch,
	} {
		n := New(search)
		if got := n.Tag(credential.FromUID([5]byte{1, 0, 0xAB, 0xCD, 0xEF})); got != want || want != NoMatch && !n.CouldBeTag() {
			t.Errorf("%q: rank %d, want %d", search, got, want)
		}
	}
	if got := New(uid).Tag(credential.FromCard(11259375)); got != Exact {
		t.Errorf("a uid doesn't find the tag that has only its printed number: rank %d", got)
	}
}
