package ops_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// pastSwipe is a swipe at reader 5, at a time of the wall clock.
type pastSwipe struct {
	at, person, name, uid string
	granted               bool
}

func newSiteAfter(t *testing.T, swipes ...pastSwipe) *site {
	t.Helper()
	var log []storage.Event
	for i, swipe := range swipes {
		at, err := time.ParseInLocation("2006-01-02 15:04", swipe.at, time.Local)
		if err != nil {
			t.Fatal(err)
		}
		log = append(log, storage.Event{
			Seq: uint64(i + 1), Time: at, DID: 5, Type: api.EventSwipe, UID: swipe.uid, Person: swipe.person, Granted: &swipe.granted,
			Payload: fmt.Appendf(nil, `{"type":"swipe","id":%q,"time":%q,"person":%q,"person_name":%q}`, swipe.at, at.Format(time.RFC3339), swipe.person, swipe.name),
		})
	}
	dir := t.TempDir()
	store, err := storage.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(store.Write(nil, log), store.Close()); err != nil {
		t.Fatal(err)
	}
	return newSiteIn(t, dir)
}

func TestANightBelongsToTheDayOnWhichItStarts(t *testing.T) {
	t.Parallel()
	s := newSiteAfter(t, pastSwipe{at: "2025-03-04 01:00"}, pastSwipe{at: "2025-03-04 12:00"}, pastSwipe{at: "2025-03-04 22:00"},
		pastSwipe{at: "2025-03-05 05:59"}, pastSwipe{at: "2025-03-05 06:00"}, pastSwipe{at: "2025-03-05 23:00"})
	for filters, want := range map[string][]string{
		`"from_time":"22:00","until_time":"06:00","nights":true`: {"05 05:59", "04 22:00"},
		`"from_time":"22:00","until_time":"06:00"`:               {"04 22:00", "04 01:00"},
		`"from_time":"22:00","until_time":"24:00","nights":true`: {"04 22:00"},
		`"from_time":"00:30","until_time":"13:00","nights":true`: {"04 12:00", "04 01:00"},
	} {
		var got []string
		for _, event := range list[api.Event](s, "history", `{"since":"2025-03-04","until":"2025-03-04",`+filters+`}`).Items {
			got = append(got, strings.TrimPrefix(event.ID, "2025-03-"))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", filters, got, want)
		}
	}
	if _, _, file := s.fetch("/history.csv?since=2025-03-04&until=2025-03-04&from_time=22:00&until_time=06:00&nights=true", ""); !strings.Contains(string(file), "05:59") {
		t.Errorf("downloaded %s", file)
	}
}

func TestASearchNamesWhomAnExactMatchLeavesOut(t *testing.T) {
	t.Parallel()
	s := newSiteAfter(t, pastSwipe{at: "2025-03-04 01:00", person: "a", name: "Sam S."}, pastSwipe{at: "2025-03-04 02:00", person: "b", name: "Sam"})
	for search, want := range map[string]string{"sam": "Only exact matches are shown, which leaves out Sam S.", "sa": "", "Sam S.": ""} {
		if got := s.must("history", `{"search":"`+search+`"}`).Message; got != want {
			t.Errorf("%s: got %q, want %q", search, got, want)
		}
	}
}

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

func TestASwipeIsWordedAndCountedByItsReader(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	s.swipe("5", "01026F6C3A")
	s.swipe("7", "01026F6C3A")
	swipes := list[api.Event](s, "history", `{"type":"swipe","sentences":true}`).Items
	if swipes[0].Sentence.Text != "Scanned" || swipes[1].Sentence.Text != "Let in" {
		t.Errorf("got %+v and %+v", swipes[0].Sentence, swipes[1].Sentence)
	}
	_, _, metrics := s.fetch("/metrics", "")
	for _, sample := range []string{`{did="5",verdict="granted"} 1`, `{did="5",verdict="refused"} 0`, `{did="7",verdict="refused"} 1`} {
		if !strings.Contains(string(metrics), "redbee_reader_swipes_total"+sample+"\n") {
			t.Errorf("there is no %s", sample)
		}
	}
}
