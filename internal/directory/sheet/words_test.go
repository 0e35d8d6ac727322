package sheet

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

type words = map[string]map[string]string

func withValues(values words) Options {
	options := site
	options.Values = values
	return options
}

func TestAKeeperSaysWhatWordsMean(t *testing.T) {
	const file = "card,Status,Until,Groups\n1,Grace,TBC,Full\n2,GRACE.,2027-01-31,\n3,,,\n4,pending,,\n"
	wantError(t, file, `row 2, column "Status": "Grace" is not a known status`, "and 1 more")
	if got, want := fmt.Sprint(Inspect([]byte(file), site).Words), "[{Status B Grace 2  true} {Status B  1  false} {Status B pending 1 no false}]"; got != want {
		t.Errorf("got the words %s, want %s", got, want)
	}
	s, err := Parse([]byte(file), withValues(words{"status": {"grace": "yes", "": "no", "Pending": "Active"}, "C": {"tbc": "2020-01-01"}, "Groups": {"Full": "members"}}))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range s.Rows {
		got = append(got, showAnswer(r.enabled)+" "+r.until.String()+" "+r.groups.String())
	}
	if want := []string{"yes 2020-01-01 members", "yes 2027-01-31 ", "no  ", "yes  "}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for cause, values := range map[string]words{
		`no column "State"`: {"State": {}}, "give yes or no": {"Status": {"Grace": "maybe"}}, "not a date": {"Until": {"TBC": "soon"}},
		"read as card": {"card": {"1": "2"}}, "is not read": {"Plan": {"a": "no"}}, "both": {"Status": {"Grace": "yes", "grace": "no"}},
	} {
		if _, err := Parse([]byte("card,Status,Until,Plan\n"), withValues(values)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v: got %v, want %q", values, err, cause)
		}
	}
}

func TestABlanksMeaningYieldsToThePersonsOtherRows(t *testing.T) {
	s, err := Parse([]byte("person,card,Enabled\na,1,yes\na,2,\nb,3,"), withValues(words{"Enabled": {"": "no"}}))
	if err != nil || s.Rows[0].enabled != yes || s.Rows[1].enabled != yes || s.Rows[2].enabled != no {
		t.Errorf("got %+v, %v", s.Rows, err)
	}
}

func TestFaultsAsData(t *testing.T) {
	options := withColumns(map[string]string{"Paid": "enabled"})
	options.KeepGoing = true
	s, err := Parse([]byte("person,card,Status,until\na,1,active,\nb,2,Grace,\nb,3,,\nc,4,expired,\nd,5,active,\ne,5,active,\n"+
		"d,6,,\nf,7,active,soon\ng,8,active,,x\nh,9,active"), options)
	if err != nil {
		t.Fatal(err)
	}
	var faults, read, leftOut []string
	for _, f := range s.Faults {
		faults = append(faults, fmt.Sprintf("%s %d %s %s %s", f.Code, f.Row, f.Column, f.Value, f.Person))
	}
	for _, r := range s.Rows {
		read = append(read, r.Person)
	}
	for _, r := range s.LeftOut {
		leftOut = append(leftOut, r.Person)
	}
	want := []string{"unknown_word 3 Status Grace b", "disagrees 7 person e e", "bad_cell 9 until soon f", "shifted 10 E x g", "cut_short 11 until  h"}
	if !slices.Equal(faults, want) {
		t.Errorf("got %q, want %q", faults, want)
	}
	if got, want := fmt.Sprint(read, leftOut, s.Missing, s.Unended), "[a c] [b b d e d f g h] [Paid] 11"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
