package storage

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestTagsOfAnyKindAreFoundAndErased(t *testing.T) {
	t.Parallel()
	s := mustOpen(t, t.TempDir())
	var log []Event
	for i, e := range [][2]string{
		{"nfc:04AF68DAC85A80", ""}, {"nfc:04AF68DAC85A80", "m42"}, {"card:0040856634", ""}, {"wiegand26:1,42", ""},
		{"nfc:026F6C3A", ""}, {"wiegand26:111,27706", ""},
	} {
		payload, _ := json.Marshal(api.Event{TagNumber: api.TagNumber{Credential: e[0]}, Person: e[1]})
		log = append(log, Event{Seq: uint64(i + 1), Time: epoch, Type: "swipe", UID: e[0], Person: e[1], Payload: payload})
	}
	writePartlyIndexed(t, s, log)
	for search, want := range map[string][]uint64{"04:af:68:da:c8:5a:80": {1, 2}, "em4100:01026F6C3A": {3}, "wiegand26:1,42": {4}, "68dac8": {1, 2}} {
		if got := foundSeqs(t, s, Query{Search: search}); !slices.Equal(got, want) {
			t.Errorf("%q finds %v, want %v", search, got, want)
		}
	}

	check(t, s.Write([]Put{
		{Tags, "0040856634 01026F6C3A", []byte(`{"uid":"01026F6C3A","card":"0040856634","person":"m42"}`)},
		{Tags, "wiegand26:1,42", []byte(`{"credential":"wiegand26:1,42","person":"m42"}`)},
	}, nil))
	erasure := Erasure{Person: "m42"}
	_, err := s.Trace(&erasure)
	check(t, err)
	check(t, s.Erase(erasure))
	events, err := s.Events(0, 10, 10)
	check(t, err)
	var left []uint64
	for _, e := range events {
		if e.UID != "" || strings.Contains(string(e.Payload), "credential") {
			left = append(left, e.Seq)
		}
	}
	if want := []uint64{5, 6}; !slices.Equal(left, want) {
		t.Errorf("the events %v have a tag, want only the strangers' %v", left, want)
	}
	check(t, s.write(erasure.eraseRecords))
	var tombstones []string
	check(t, s.Each(Tombstones, func(key string, _ []byte) error { tombstones = append(tombstones, key); return nil }))
	if want := []string{"0040856634", "wiegand26:1,42"}; !slices.Equal(tombstones, want) {
		t.Errorf("a copy gets the tombstones %v, want %v", tombstones, want)
	}
}
