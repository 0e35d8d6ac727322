//go:build e2e && linux

package faults

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func TestFilesDeletedUnderTheGateway(t *testing.T) {
	t.Parallel()
	for name, file := range map[string]string{"the log": storage.FileName + "-wal", "the folder": ""} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := rig.StartGateway(t)
			remove := func() { rig.Must(t, os.RemoveAll(filepath.Join(g.Setting("REDBEE_DATA_DIR"), file))) }
			restart := func() { g.Kill(); g.Start() }
			g.MustCall("tags/add", `{"card":"0000000120","name":"Lost fob"}`)
			remove()
			g.MustCall("tags/set", `{"card":"0000000120","blocked":true}`)
			restart()
			rig.Says(t, string(g.MustCall("tags/list", nil)), `"blocked":true`)

			g.MustCall("tags/add", `{"card":"0000000130","name":"Blue fob"}`)
			remove() // and no edit follows
			g.WaitProblems("has written it again")
			restart()
			rig.Says(t, string(g.MustCall("tags/list", nil)), `"blocked":true`, "0000000130")
		})
	}
}
