package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestTheMemberListsAddressAndTokenAreSecrets(t *testing.T) {
	c, warnings, err := load(t, `MEMBERS_URL="https://example.org/list?key=hush" `, "MEMBERS_TOKEN=hush")
	if err != nil || len(warnings) > 0 || c.MembersURL != "https://example.org/list?key=hush" || strings.Contains(fmt.Sprint(c.Shown()), "hush") {
		t.Error(c.Shown(), warnings, err)
	}
	for _, address := range []string{"example.org/hush", "file:///hush", "https://example.org/%zz/hush", "https://example.org/hush list"} {
		if _, _, err := load(t, "MEMBERS_URL="+address); err == nil || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s: %v", address, err)
		}
	}
}
