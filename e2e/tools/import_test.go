//go:build e2e

package tools

import (
	"strings"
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
	term.expect("lost by 6 people", "")
	term.expect("Go ahead?", "\n")
	rig.Equal(t, "exit status after a no", term.Wait(), 1)

	term = onTerminal(t, s.Settings, cut...)
	term.expect("8 removed", "")
	s.MustCall("tags/add", map[string]string{"card": "20"})
	term.expect("[y/N]", "y\n")
	term.expect("Something else was changed", "")
	term.expect("[y/N]", "y\n")
	term.expect("People: 0 added, 0 changed, 9 removed", "")
	rig.Equal(t, "exit status after a yes", term.Wait(), 0)
}

func TestImportOnATerminalHasColumnsAndWordsDecided(t *testing.T) {
	t.Parallel()
	s := rig.StartSite(t, []int{5})
	s.MustCall("readers/set", map[string]any{"did": 5, "access": api.AccessGateway})
	file := rig.WriteFile(t, "list.csv", "card,Standing,Dues' end\n1,Grace,2099-01-01\n2,,2099-01-01\n3,Active,2020-01-01\n4,Lapsed,\n")
	refusal := s.Run("tags", "import", file, "--strict").Stderr
	rig.Says(t, refusal, `are not read: "Standing", "Dues' end"`)
	rig.Equal(t, "advice to force it", strings.Contains(refusal, "--force"), false)
	term := onTerminal(t, s.Settings, "tags", "import", file, "--yes")
	term.expect("nothing was imported, since these columns", "")
	term = onTerminal(t, s.Settings, "tags", "import", file)
	term.expect("or ignore it?", "\n")
	rig.Equal(t, "exit status with no answer", term.Wait(), 1)
	rig.Equal(t, "nothing is imported yet", s.Swipe(5, 1).Reason, api.ReasonUnknown)

	term = onTerminal(t, s.Settings, "tags", "import", file)
	term.expect("It looks like status", "staus\nstatus\n")
	term.expect(`such as "2099-01-01"`, "until\n")
	term.expect(`has "Grace" in 1 of its rows`, "y\n")
	term.expect("has a blank in 1 of its rows", "no\n")
	term.expect(`--column 'Standing=status' --column 'Dues'\'' end=until' --value 'Standing:Grace=yes' --value 'Standing:=no'`, "")
	rig.Equal(t, "exit status", term.Wait(), 0)
	rig.Equal(t, "a blank", s.Swipe(5, 2).Reason, api.ReasonDisabled)
	rig.Says(t, s.MustRun("tags", "import", file, "--strict", "--column", "Standing=status", "--column", "Dues' end=until",
		"--value", "Standing:Grace=yes", "--value", "Standing:=no"), "People: 0 added, 0 changed")
	rig.Equal(t, "in grace", s.Swipe(5, 1).Reason, api.ReasonAllowed)
}
