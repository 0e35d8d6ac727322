package bridge

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

type swipeEvent api.Event

func swipe(second int, granted api.Opt[bool], name string) swipeEvent {
	return swipeEvent{
		Type: api.EventSwipe, Time: api.Time{Time: time.Date(2027, 1, 4, 8, 0, second, 0, time.UTC)}, Granted: granted, PersonName: name,
		TagNumber: api.TagNumber{Tag: "128 64 246 54 92", UID: "01026F6C3A", Card: "0040856634"},
	}
}

func (s swipeEvent) delivery() api.Delivery {
	return api.Delivery{DID: 5, Type: s.Type, Payload: encode(s)}
}

func last(second int, admitted, name string) string {
	return fmt.Sprintf(`{"time":"2027-01-04T08:00:%02d.000Z","person_name":%s,"name":%s}`, second, admitted, name)
}

func TestLastSwipe(t *testing.T) {
	r := newRig(t, reader(5))
	granted, denied := api.Some(true), api.Some(false)
	r.config.History = func(_ context.Context, query api.HistoryQuery) (api.List[api.Event], error) {
		found := swipe(2, denied, "Lost fob")
		if query.Granted != nil {
			found = swipe(1, granted, "Member 42")
		}
		return api.List[api.Event]{Items: []api.Event{api.Event(found)}}, nil
	}
	p := r.peer()
	r.start()
	p.sees("redbee/5/last", last(2, `"Member 42"`, `"Lost fob"`))

	late := swipe(3, granted, "Late fob").delivery()
	late.Late = true
	r.events <- late
	for i, step := range []struct {
		granted    api.Opt[bool]
		name, want string
	}{
		{denied, "Lost fob", `"Member 42"`},
		{granted, "", "null"},
		{api.Null[bool](), "Blue fob", `"Blue fob"`},
		{granted, "Fob 40856634", "null"},
		{granted, strings.Repeat("ü", 300), `"` + strings.Repeat("ü", maxStateRunes) + `"`},
		{granted, "01026f6c3a", "null"},
	} {
		r.events <- swipe(10+i, step.granted, step.name).delivery()
		name := step.want
		if step.granted == denied {
			name = `"` + step.name + `"`
		}
		p.sees("redbee/5/last", last(10+i, step.want, name))
	}
	r.board.SetReader(5, nil)
	p.sees("redbee/5/last", "")
}

func TestAnErasureReachesEachNameAlone(t *testing.T) {
	erased := `"` + api.ErasedName + `"`
	for person, want := range map[string]string{"a": last(2, erased, `"Jazz"`), "b": last(2, `"Member 42"`, erased)} {
		swipes, admitted, refused := newLastSwipes(), swipe(1, api.Some(true), "Member 42"), swipe(2, api.Some(false), "Jazz")
		admitted.Person, refused.Person = "a", "b"
		swipes.note(admitted.delivery())
		swipes.note(refused.delivery())
		swipes.erase(func(key string) bool { return key == person })
		if got := string(encode(swipes.of(5))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTheHistoryOnlyFillsGaps(t *testing.T) {
	swipes := newLastSwipes()
	swipes.note(swipe(9, api.Some(false), "Lost fob").delivery())
	swipes.add(5, false, api.Event(swipe(1, api.Some(true), "Member 42")))
	if got, want := string(encode(swipes.of(5))), last(9, `"Member 42"`, `"Lost fob"`); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
