package parse

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// Site lists a gateway's readers, so that a name can stand for an id. It is called only for text
// that is no id: a number from 1 to 255 is always an id, whatever the readers are called.
type Site func() ([]api.ReaderState, error)

// Reader reads a reader's id or its name, in any case.
func (s Site) Reader(text string) (int, error) {
	did, err := Reader(text)
	if err == nil || strings.TrimSpace(text) == "" {
		return did, err
	}
	dids, err := s.named(text)
	switch {
	case err != nil:
		return 0, err
	case len(dids) == 0:
		return 0, fmt.Errorf("%.40q is not a reader's id or name: 'redbee readers' lists them", text)
	case len(dids) > 1:
		ids := make([]string, len(dids))
		for i, did := range dids {
			ids[i] = strconv.Itoa(did)
		}
		return 0, fmt.Errorf("%d readers are called %.40q: give the id of one (%s)", len(dids), text, strings.Join(ids, ", "))
	}
	return dids[0], nil
}

// Readers reads ids and names with commas between them, or one name that has a comma in it.
func (s Site) Readers(text string) ([]int, error) {
	dids, err := Readers(text)
	items := Names(text)
	if err == nil || len(items) == 0 {
		return dids, err
	}
	if whole, err := s.named(text); err != nil {
		return nil, err
	} else if len(whole) > 0 {
		items = []string{text}
	}
	for _, item := range items {
		did, err := s.Reader(item)
		if err != nil {
			return nil, err
		}
		dids = append(dids, did)
	}
	return dids, nil
}

func (s Site) named(name string) (dids []int, _ error) {
	readers, err := s()
	for _, reader := range readers {
		if strings.EqualFold(reader.Name, strings.TrimSpace(name)) {
			dids = append(dids, reader.DID)
		}
	}
	return dids, err
}
