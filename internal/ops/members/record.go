package members

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// diskPatience is how long a keeper waits for the choices to be stored.
const diskPatience = 5 * time.Second

// record is what outlasts a restart. It is written when anything but a time changes, and at a stop.
type record struct {
	Choices choices   `json:"choices"`
	Current time.Time `json:"current,omitzero"` // when the directory last matched the list
	Tried   time.Time `json:"tried,omitzero"`   // the first fetch, for a list that has never been current
	Problem string    `json:"problem,omitempty"`
	Code    string    `json:"code,omitempty"` // the problem's

	Known      *knowledge             `json:"known,omitempty"`       // format 2 has none
	LastChange *api.MembersLastChange `json:"last_change,omitempty"` // storage erases people from copies of it
}

// knowledge is what the next file is held against. Its slices are replaced, and never written to.
type knowledge struct {
	// Shape and Fields are those of the last file that was not held.
	Shape  shape                `json:"shape"`
	Fields directory.ListFields `json:"fields,omitempty"`

	Given   []int    `json:"given,omitempty"`   // the default readers that people have been given
	Skipped []string `json:"skipped,omitempty"` // the marks of the faults that a keeper has accepted
	// Upgraded says that the list was in use before its shape was kept, and has not been read since.
	Upgraded bool     `json:"upgraded,omitempty"`
	Excused  []string `json:"excused,omitempty"` // the columns that were undecided then, and so hold nothing
}

func (s *Service) load(stored []byte) error {
	r := &s.record
	r.Choices.MembersChoices = api.MembersChoices{Columns: map[string]string{}, DefaultReaders: []int{}}
	if stored != nil {
		if err := json.Unmarshal(stored, r); err != nil {
			return fmt.Errorf("the member list's record can't be read (%w): undo any change that was made by hand, or restore a backup", err)
		}
	}
	if r.Known == nil {
		r.Known = &knowledge{Given: r.Choices.DefaultReaders, Upgraded: !r.Current.IsZero()}
	}
	return nil
}

// update changes the record, and writes it if it differs.
func (s *Service) update(change func(*record)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := s.record.encoded()
	change(&s.record)
	if !bytes.Equal(before, s.record.encoded()) {
		s.queueRecord()
	}
}

func (r record) encoded() []byte {
	value, _ := json.Marshal(r) // a plain struct always encodes
	return value
}

// knownBefore returns what a list is held against. After an upgrade, the first file stands in for the last.
func (s *Service) knownBefore(first review) (known knowledge) {
	s.update(func(r *record) {
		if k := r.Known; k.Upgraded {
			k.Upgraded, k.Shape, k.Fields = false, shape{slices.Clone(first.shape.Columns)}, directory.FieldsOf(first.file.Columns)
			for i, c := range k.Shape.Columns {
				if c.Kind == kindUntil && c.Fill == fillNone { // the people's last days tell whether it was
					k.Shape.Columns[i].Fill = fillSome
				}
			}
			for _, c := range first.file.Undecided() {
				k.Excused = append(k.Excused, nameOf(c))
			}
		}
		known = *r.Known
	})
	return known
}

// learn saves the choices by which a list has been applied and, unless it is held, its shape.
func (s *Service) learn(applied review) {
	s.update(func(r *record) {
		c, k := applied.choices, r.Known
		if applied.forced {
			c = c.without(applied.file.Missing)
			c.DefaultReaders = slices.DeleteFunc(slices.Clone(c.DefaultReaders), func(did int) bool { return slices.Contains(applied.withheld, did) })
		}
		r.Choices = c
		if applied.isHeld() { // an unticked reader is taken, and a ticked one waits
			k.Given = slices.DeleteFunc(slices.Clone(k.Given), func(did int) bool { return !slices.Contains(c.DefaultReaders, did) })
			return
		}
		k.Shape, k.Fields, k.Given, k.Skipped = applied.shape, directory.FieldsOf(applied.file.Columns), c.DefaultReaders, nil
		for _, f := range applied.acceptedFaults() {
			k.Skipped = append(k.Skipped, markOf(f))
		}
	})
}

// awaitDisk returns once the record is stored.
func (s *Service) awaitDisk() error {
	select {
	case err := <-s.save():
		return apierr.NotSaved(err)
	case <-time.After(diskPatience):
		return apierr.NotSaved(errors.New("the disk has not finished a write for seconds"))
	}
}

func (s *Service) save() <-chan error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.queueRecord()
}

// queueRecord needs the lock, so that the disk sees the records in their order.
func (s *Service) queueRecord() <-chan error {
	stored := make(chan error, 1)
	s.queue(s.record.encoded(), func(err error) { stored <- err })
	return stored
}
