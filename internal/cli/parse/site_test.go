package parse

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

var site = Site(func() ([]api.ReaderState, error) {
	return []api.ReaderState{
		{DID: 5, Name: "Front door"}, {DID: 6, Name: "7"}, {DID: 8, Name: "Shed"}, {DID: 9, Name: "shed"},
		{DID: 10, Name: "Hall, east"}, {DID: 11, Name: "301"},
	}, nil
})

func TestReadersByName(t *testing.T) {
	for text, want := range map[string]string{
		"front DOOR": "[5]", " Front door , 8": "[5 8]", "7": "[7]", "301": "[11]", "hall, east": "[10]", "5 8": "[5 8]",
		"Shed": `2 readers are called "Shed": give the id of one (8, 9)`, "5,Front": `"Front" is not a reader's id or name`, ",": "at least one",
	} {
		if got := fmt.Sprint(site.Readers(text)); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestAnIDNeedsNoList(t *testing.T) {
	absent := Site(func() ([]api.ReaderState, error) { return nil, errors.ErrUnsupported })
	if _, err := absent.Grant("5,7@days"); err != nil {
		t.Error(err)
	}
	if _, err := absent.Reader("Shed"); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v, want the list's error", err)
	}
}
