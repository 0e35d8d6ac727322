package door

import (
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
)

func TestASaveAtTheReaderCountsOnceTheListShowsIt(t *testing.T) {
	phantom := bpan.Tag{128, 64, 24, 54, 92}
	for name, c := range map[string]struct {
		heard   bpan.Tag
		removed bool // the fob has lost this reader before
		verdict string
	}{
		"a good packet":           {fob, false, api.ReasonAllowed},
		"a lost digit":            {phantom, false, api.ReasonAllowed},
		"a tag that was removed":  {fob, true, api.ReasonAllowed},
		"that, with a lost digit": {phantom, true, api.ReasonUnknown},
	} {
		f := withSettings(t, wiredDoor)
		if c.removed {
			f.addTag(`"uid":"01026F6C3A"`)
			f.edit(func(e *directory.Edit) error { return e.RemoveTag(directory.Number(credential.FromTag(fob))) })
			f.wait(time.Second)
		}
		f.stored = []bpan.Tag{fob}
		f.hear(bpan.Saved{Tag: c.heard, OK: true})
		f.wait(time.Minute)
		f.expect(name, []any{f.verdict(fob), f.verdict(phantom), len(f.stored), f.View().inSync},
			[]any{c.verdict, api.ReasonUnknown, bit(c.verdict == api.ReasonAllowed), true})
	}
}

func TestADeleteAtTheReaderIsNotUndoneForALostDigit(t *testing.T) {
	for _, heard := range []bpan.Tag{fob, garbled} {
		f := withSettings(t, wiredDoor)
		f.addTag(`"uid":"01026F6C3A"`)
		f.stored = nil
		f.hear(bpan.Deleted{Tag: heard, OK: true})
		f.wait(time.Minute)
		f.expect(heard.String(), []any{f.verdict(fob), f.stored}, []any{api.ReasonOtherReader, "[]"})
	}
}

func TestARemovedTagNamesItsOwnerUntilTheReaderDropsIt(t *testing.T) {
	f := withSettings(t, wiredDoor)
	f.addTag(`"uid":"01026F6C3A"`)
	owner := f.Diff().Stored[0].Person
	f.step(Link{})
	f.edit(func(e *directory.Edit) error { return e.RemoveTag(directory.Number(credential.FromTag(fob))) })
	f.addTag(`"uid":"0102030405"`)
	revoked := f.Diff().Revoked
	if len(revoked) != 1 || revoked[0].Person != owner || owner == "" {
		t.Fatalf("revoked: %+v, want one tag of %q", revoked, owner)
	}
	f.expect("the warning", strings.Contains(f.View().State().Sync.Warning, "may still open"), true)
}
