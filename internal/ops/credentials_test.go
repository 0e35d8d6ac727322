package ops_test

import (
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestTheHistoryIsFilteredByCredential(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	s.swipe("5", "0A00BC614E")
	for number, want := range map[string]int{"em4100:0A00BC614E": 1, "card:12345678": 1, "nfc:00BC614E": 0, "wiegand26:188,24910": 0} {
		if got := list[api.Event](s, "history", `{"type":"swipe","credential":"`+number+`"}`); got.Total != want {
			t.Errorf("%s finds %d swipes, want %d", number, got.Total, want)
		}
	}
	if r := s.call("history", `{"credential":"mifare:1"}`); r.Error != api.CodeInvalid || !strings.Contains(r.Message, "credential") {
		t.Errorf("a bad credential gets %+v", r)
	}
}
