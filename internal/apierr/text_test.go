package apierr

import (
	"errors"
	"fmt"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestAnErrorHasAMessageAndAText(t *testing.T) {
	names := func(did int) string { return map[int]string{5: "Shed 100%", 7: "Reader 7"}[did] }
	silent := With(api.CodeTimeout, "%v did not answer", Reader(5))
	for _, c := range []struct {
		err                                error
		code, message, field, text, advice string
	}{
		{Invalid("there is no %q", "reader 5"), "invalid", `there is no "reader 5"`, "", "", ""},
		{Invalid("%v has no door", Reader(7)), "invalid", "reader 7 has no door", "", "", ""},
		{With(Code(silent), "%v. It is tried again", silent), "timeout", "reader 5 did not answer. It is tried again", "", "Shed 100% did not answer. It is tried again", ""},
		{Field("pins", "%v: %v", Pin(2), Field("role", "no such role")), "invalid", "pins: pin 2: role: no such role", "pins", "OUT2: role: no such role", ""},
		{Advise(At("person", NotFound("no one")), "see people/list"), "not_found", "no one: see people/list", "person", "no one", "see people/list"},
		{Missing("group"), "invalid", `"group" is missing`, "group", "this must be filled in", ""},
		{fmt.Errorf("row 2: %w", Field("until", "no date")), "invalid", "row 2: until: no date", "until", "", ""},
		{errors.New("a bug"), "internal", "a bug", "", "", ""},
	} {
		r := Response(c.err, names)
		if got, want := [...]string{r.Error, r.Message, r.Field, r.Text, r.Advice}, [...]string{c.code, c.message, c.field, c.text, c.advice}; got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}
