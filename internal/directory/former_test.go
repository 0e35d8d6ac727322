package directory

import (
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestSomeoneWhomOnlyTheMemberListsMemoryNamesIsFound(t *testing.T) {
	e := Empty().Edit()
	e.remember("m1", departure{Name: "Member One", Priority: true})
	found, err := e.Former(api.Search{Search: "one"}, nil)
	if err != nil || found.Total != 1 || found.Items[0].Person != "m1" || found.Items[0].Name != "Member One" {
		t.Errorf("got %+v, %v", found, err)
	}
	e.ErasePerson("m1")
	if found, _ := e.Former(api.Search{}, nil); found.Total != 0 {
		t.Errorf("after the erasure, got %+v", found)
	}
}
