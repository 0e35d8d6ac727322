//go:build e2e && linux

package addon

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func waitOnline(t *testing.T, supervisor *rig.Supervisor, sidebar string, id int) {
	t.Helper()
	rig.Eventually(t, "the reader to be online", func() bool {
		for _, reader := range rig.Decode[api.List[api.ReaderState]](t, supervisor.MustCall(sidebar, "readers/list", "{}")).Items {
			if reader.DID == id {
				return reader.Online
			}
		}
		return false
	})
}

func TestAUserHasNoRoleUntilGivenOne(t *testing.T) {
	t.Parallel()
	supervisor := rig.StartSupervisor(t)
	supervisor.Start(options{"admins": []string{"keeper"}, "serial_port": "/dev/missing"})
	keeper, guest := supervisor.Sidebar("keeper"), supervisor.Sidebar("guest")
	rig.Says(t, supervisor.Call(guest, "status", "{}").Message, `add an account named "guest"`)

	added := rig.Decode[api.Account](t, supervisor.MustCall(keeper, "accounts/add", `{"account":"Guest","roles":["people"]}`))
	supervisor.MustCall(guest, "people/add", `{"name":"Member 7"}`)
	rig.Says(t, supervisor.Call(guest, "settings", "{}").Message, "needs the role admin", "ha:guest")
	rig.Says(t, supervisor.MustCall(keeper, "audit", `{"by":"ha:guest"}`), "people/add")
	rig.Says(t, supervisor.MustCall(keeper, "audit", `{"by":"ha:keeper"}`), "accounts/add")

	// Another add-on reaches the port too. It needs a token, whatever it says of itself.
	for token, want := range map[string]int{"": 401, added.Token: 200} {
		request, err := http.NewRequest(http.MethodPost, "http://"+supervisor.Page+"/api/status", strings.NewReader("{}"))
		rig.Must(t, err)
		request.Header = http.Header{"X-Remote-User-Id": {"1"}, "X-Remote-User-Name": {"keeper"}, "Authorization": {"Bearer " + token}}
		response, err := http.DefaultClient.Do(request)
		rig.Must(t, err)
		response.Body.Close()
		rig.Equal(t, "the status with the token "+token, response.StatusCode, want)
	}

	feed, err := (&http.Client{Timeout: rig.Patience}).Get(guest + rig.IngressPath + "/live")
	rig.Must(t, err)
	defer feed.Body.Close()
	rig.Equal(t, "the feed's status", feed.StatusCode, 200)
	supervisor.MustCall(keeper, "accounts/remove", `{"account":"guest"}`)
	if _, err := io.ReadAll(feed.Body); err != nil {
		t.Errorf("the feed outlasted the account: %v", err)
	}
	rig.Says(t, supervisor.Call(guest, "status", "{}").Message, "no role here yet")
}

func TestARestoreEndsAnUnlockThatTheBackupDidNot(t *testing.T) {
	t.Parallel()
	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	supervisor := rig.StartSupervisor(t)
	chosen := options{"admins": []string{"keeper"}, "serial_port": readers.Port}
	supervisor.Start(chosen)
	keeper := supervisor.Sidebar("keeper")
	waitOnline(t, supervisor, keeper, 5)
	supervisor.MustCall(keeper, "readers/set", `{"did":5,"access":"gateway","pins":{"1":{"role":"strike"}}}`)
	supervisor.MustCall(keeper, "people/add", `{"name":"Member 7"}`)
	supervisor.MustCall(keeper, "readers/command", `{"did":5,"cmd":"unlock"}`)

	backup := t.TempDir()
	supervisor.Exec("before-backup")
	rig.Must(t, os.CopyFS(backup, os.DirFS(supervisor.Data)))
	rig.Must(t, os.Remove(filepath.Join(backup, "in-use"))) // backup_exclude
	supervisor.Exec("after-backup")
	supervisor.MustCall(keeper, "people/add", `{"name":"Member 8"}`)
	rig.Equal(t, "the strike's level", readers.State(5).Pins[0].Level, 1)

	supervisor.Kill()
	supervisor.Data = backup
	supervisor.Start(chosen)
	readers.WaitPin(5, 1, 0)
	rig.Says(t, supervisor.MustCall(keeper, "people/list", "{}"), "Member 7", `"total":1`)
	rig.Says(t, supervisor.MustCall(keeper, "status", "{}"), "A backup was restored")
}
