//go:build e2e

package tools

import (
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
)

func TestImportOnATerminalAsksBeforeALargeLoss(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	s.MustCall("readers/set", map[string]any{"did": 5, "name": "Front Door", "access": api.AccessGateway})
	all := rig.WriteFile(t, "all.csv", "card,Front Door,Renewal due\n1,y,2099-01-01\n2,y\n3,y\n4,y\n5,y\n6,y\n7,y\n8,n\n11127706,n\n")
	rig.Says(t, s.MustRun("tags", "import", all, "--dry-run", "--default-readers", "none"),
		`may limit access: perhaps --column "Renewal due=until"`, "They get no door", "People: 9 added", "dry run")
	rig.Says(t, s.MustRun("tags", "import", all, "--column", "Front Door=reader:5"), "gained by 7 people")
	rig.Equal(t, "a no", s.Swipe(5, 8).Reason, api.ReasonOtherReader)
	rig.Equal(t, "a fob that was listed by its Wiegand number", s.Swipe(5, 40856634).NearMatch, api.NearMatchWiegand)

	cut := []string{"tags", "import", rig.WriteFile(t, "cut.csv", "card\n1\n"), "--replace"}
	rig.Says(t, s.Run(append(cut, "--max-lost", "5")...).Stderr, "6 people would lose a door")
	term := onTerminal(t, s.Settings, cut...)
	term.expect("6 people would lose a door", "\n")
	rig.Equal(t, "exit status after a no", term.Wait(), 1)

	term = onTerminal(t, s.Settings, cut...)
	term.expect("6 people would lose a door", "")
	s.MustCall("tags/add", map[string]string{"card": "20"})
	term.expect("[y/N]", "y\n")
	term.expect("something else was changed", "")

	term = onTerminal(t, s.Settings, cut...)
	term.expect("7 people would lose a door", "y\n")
	term.expect("People: 0 added, 0 changed, 9 removed", "")
	rig.Equal(t, "exit status after a yes", term.Wait(), 0)
}
