package members

import (
	"slices"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
	"github.com/redbee-rfid/redbee/internal/ops/gc"
)

// list is a file that has been read.
type list struct {
	file    sheet.Sheet
	removed []sheet.Row // blocked tags that the other gateway no longer has
	choices choices
	echoes  bool // it has faults, and repeats the address or the token
}

// favourSpeed spares a small file the whole collection that ends a big job.
func (f file) favourSpeed() (done func()) {
	if len(f.data) < 16<<10 {
		return func() {}
	}
	return gc.FavourSpeed()
}

func (s *Service) reading(c choices) sheet.Options {
	return sheet.Options{
		DateOrder: c.DateOrder, Sheet: c.Sheet, Columns: c.Columns, Values: c.Values, ForeignReaders: true,
		Readers: s.gateway.Directory().ReaderNames(), Zone: s.now().Location(),
	}
}

// parse goes on past faulty rows, unless there is nothing else and no keeper's word could mend them.
func (s *Service) parse(f file, c choices) (list, error) {
	options := s.reading(c)
	options.KeepGoing = true
	parsed, err := sheet.Parse(f.data, options)
	isWord := func(f sheet.Fault) bool { return f.Code == sheet.FaultUnknownWord }
	if err == nil && len(parsed.Rows) == 0 && len(parsed.Faults) > 0 && !slices.ContainsFunc(parsed.Faults, isWord) {
		_, err = sheet.Parse(f.data, s.reading(c))
	}
	l := list{file: parsed, choices: c, echoes: (err != nil || len(parsed.Faults) > 0) && s.source.isEchoedIn(f.data)}
	if err != nil && l.echoes {
		return list{}, apierr.Invalid("the server's answer can't be read as a list, and is not shown because it repeats the address or the token")
	} else if err != nil {
		return list{}, apierr.AsInvalid(err)
	}
	l.file.Rows = slices.DeleteFunc(l.file.Rows, func(row sheet.Row) bool {
		isRemoved := f.hasRemoved && row.Person == "" && parsed.Change(&row).Blocked.Value
		if isRemoved {
			l.removed = append(l.removed, row)
		}
		return isRemoved
	})
	return l, nil
}

// outline describes the columns of a file that may have faults.
func (s *Service) outline(f file, c choices) api.ImportResult {
	if s.source.isEchoedIn(f.data) {
		return directory.DescribeFile(sheet.Sheet{})
	}
	return directory.DescribeFile(sheet.Inspect(f.data, s.reading(c)))
}
