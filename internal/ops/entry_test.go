package ops_test

import (
	"context"
	"slices"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/ops"
)

func TestTheTableAuditsWhateverTheHandlerAndTheCallerDo(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	row := func(name string, audit ops.Audit, err error) ops.Operation {
		return ops.Operation{Name: name, Summary: "A test.", Needs: ops.Admin, Audit: audit, Handler: ops.Handle(func(c *ops.Call, _ ops.None) (ops.None, error) {
			if c.Context.Err() != nil {
				return ops.None{}, apierr.With(api.CodeOffline, "it stopped waiting")
			}
			return ops.None{}, err
		})}
	}
	s.Table.Add(row("works", ops.ByTable, nil), row("hangs", ops.ByTable, apierr.With(api.CodeTimeout, "no answer")), row("reads", ops.Unaudited, nil))
	hungUp, hangUp := context.WithCancel(t.Context())
	hangUp()
	for _, name := range []string{"works", "hangs", "reads"} {
		s.Table.Call(hungUp, admin, name, nil)
	}
	s.Table.Call(hungUp, admin, "readers/move", []byte(`{"did":5,"port":"simulated"}`))
	s.Table.Call(hungUp, admin, "readers/renumber", []byte(`{"did":5,"port":"simulated","to":999}`))
	s.call("people/erase", `{"person":"m007","dry_run":true}`)
	want := []string{
		"trustee readers/renumber 0: Not done (invalid): “Gave the second reader 5, on simulated, the id 999.”",
		"trustee readers/move 5: Confirmed that reader 5 has moved to simulated.",
		"trustee hangs 0: Not confirmed (timeout): “Called hangs.”", "trustee works 0: Called works.",
	}
	if got := s.audit(`{}`); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
