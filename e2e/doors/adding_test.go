//go:build e2e

package doors

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const noLine = "REDBEE_SERIAL_PORT=none"

// swipePlain returns the event of a tag's first swipe at a plain reader.
func swipePlain(t *testing.T, g *rig.Gateway, r *rig.PlainReader, card uint32) (event api.Event) {
	t.Helper()
	r.Swipe(card)
	rig.Eventually(t, "the swipe", func() bool {
		for _, event = range rig.Decode[api.List[api.Event]](t, g.MustCall("history", `{"type":"swipe"}`)).Items {
			if event.Card == fmt.Sprintf("%010d", card) {
				return true
			}
		}
		return false
	})
	return event
}

func TestAnAddedReaderLastsUntilItIsForgotten(t *testing.T) {
	t.Parallel()
	g, desk := rig.StartGateway(t, noLine), rig.StartPlainReader(t)
	healthy := func() bool {
		status, _ := g.Fetch("/health")
		return status == http.StatusOK
	}
	rig.Eventually(t, "good health with no reader", healthy)
	rig.Says(t, string(g.MustCall("status", nil)), `"lines":[]`, `"link":"down"`, `"problems":[]`)

	rig.Says(t, g.Run("readers", "add", "em4100", desk.Port+"-missing").Stderr, desk.Port+"-missing")
	g.MustRun("readers", "add", "em4100", desk.Port, "--dry-run")
	rig.Equal(t, "the reader after a failure and a dry run", g.Reader(100).DID, 0)
	rig.Says(t, g.MustRun("readers", "add", "em4100", desk.Port, "--name", "Desk"), "100", "online", "not encrypted")
	rig.Says(t, g.Run("readers", "add", "em4100", desk.Port+"@2400").Stderr, "Desk is there already")
	rig.Says(t, g.Run("readers", "set", "Desk", "--pin", "1=strike").Stderr, "no output")
	rig.Equal(t, "a RedBee's command", g.Call("readers/command", `{"did":100,"cmd":"rfp 0"}`).Error, api.CodeInvalid)
	rig.Equal(t, "its first access", g.Reader(100).Settings.Access, api.AccessReader)
	g.MustRun("readers", "set", "Desk", "--access", "gateway")
	g.MustCall("tags/add", `{"card":"0000000001","name":"Member 1"}`)
	rig.Equal(t, "the reason", swipePlain(t, g, desk, 1).Reason, api.ReasonAllowed)

	g.Kill()
	g.Start()
	g.WaitOnline(100)
	rig.Equal(t, "the reader after a restart", swipePlain(t, g, desk, 2).ReaderName, "Desk")
	rig.Eventually(t, "good health", healthy)

	g.MustRun("readers", "forget", "Desk")
	g.Stop()
	g.Start()
	rig.Equal(t, "the forgotten reader", g.Reader(100).DID, 0)
	// Member 1 still names the id 100, and must not gain the new reader by that.
	rig.Says(t, g.MustRun("readers", "add", "em4100", desk.Port), "Reader 101")
}

func TestReplacingRedBees(t *testing.T) {
	t.Parallel()
	const dead, live = 5, 7
	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(dead, live)})
	g := rig.StartGateway(t, readers.Setting(), "REDBEE_CHECK_INTERVAL=500ms")
	g.WaitOnline(dead, live)
	for did, name := range map[int]string{dead: "Front", live: "Back"} {
		g.MustCall("readers/set", fmt.Sprintf(`{"did":%d,"name":%q,"access":"gateway","pins":{"1":{"role":"strike"}}}`, did, name))
	}
	g.MustCall("tags/add", `{"uid":"0100000001","name":"Member 1"}`)
	g.MustCall("tags/add", `{"uid":"0100000002","name":"Member 2"}`)
	rig.Eventually(t, "the lists", func() bool { return len(readers.State(dead).Tags)+len(readers.State(live).Tags) == 4 })
	g.MustCall("readers/command", `{"did":5,"cmd":"lockdown"}`)
	g.MustCall("readers/command", `{"did":7,"cmd":"unlock"}`)
	readers.Type("power %d off", dead)
	rig.Eventually(t, "the dead reader to be missed", func() bool { return !g.Reader(dead).Online })
	front, back := rig.StartPlainReader(t), rig.StartPlainReader(t)

	g.Run("readers", "add", "em4100", back.Port+"-missing", "--replace", "Back")
	rig.Equal(t, "the old list after a failure", len(readers.State(live).Tags), 2)
	g.MustRun("readers", "add", "em4100", back.Port, "--replace", "Back")
	old := readers.State(live)
	rig.Equal(t, "the old reader's tags and strike", fmt.Sprint(len(old.Tags), old.Pins[0].Level), "0 0")

	rig.Says(t, g.Run("readers", "add", "em4100", front.Port, "--replace", "Front").Stderr, "has not confirmed", "--force")
	rig.Equal(t, "the kind after a refusal", g.Reader(dead).Kind, api.KindRedBee)
	g.MustRun("readers", "add", "em4100", front.Port, "--replace", "Front", "--force")

	g.Stop()
	readers.Type("power %d on", dead)
	g.Start()
	g.WaitOnline(dead, live)
	now := g.Reader(dead)
	rig.Equal(t, "the new reader", fmt.Sprint(now.Name, " ", now.Kind, " ", now.Settings.Pins["1"].Role), "Front em4100 unused")
	rig.Equal(t, "the reason in a lockdown", swipePlain(t, g, front, 1).Reason, api.ReasonLockdown)
	rig.Equal(t, "the reason at the other door", swipePlain(t, g, back, 2).Reason, api.ReasonAllowed)
}

func TestNothingShowsAReadersKey(t *testing.T) {
	t.Parallel()
	key := wire.Key([]byte("sixteen byte key"))
	osdpKey, espKey := hex.EncodeToString(key[:]), base64.StdEncoding.EncodeToString([]byte("a key of just thirty-two letters"))
	bus := rig.StartOSDPBus(t, &osdptest.Reader{Address: 1, Serial: 7, Key: new(key)})
	broker := rig.StartBroker(t)
	published := broker.Subscribe(t, "#")
	g := rig.StartGateway(t, noLine, broker.Setting(), "REDBEE_LOG_LEVEL=debug")

	var shown strings.Builder
	call := func(operation, request string) api.Response {
		response := g.Call(operation, request)
		rig.Must(t, json.NewEncoder(&shown).Encode(response))
		return response
	}
	const addition = `{"kind":%q,"port":%q,"address":%d,"key":%q,"dry_run":%t}`
	for _, dry := range []bool{true, false} {
		rig.Equal(t, "a device that isn't there", call("readers/add", fmt.Sprintf(addition, "esphome", rig.FreeAddress(t), 0, espKey, dry)).OK, dry)
		rig.Equal(t, "a mistyped key", call("readers/add", fmt.Sprintf(addition, "osdp", bus, 1, osdpKey+"0", dry)).OK, false)
		rig.Equal(t, "adding", call("readers/add", fmt.Sprintf(addition, "osdp", bus, 1, osdpKey, dry)).Message, "")
	}
	rig.Equal(t, "encrypted", g.Reader(100).Encrypted, true)
	call("readers/set", `{"did":100,"name":"Gate","pins":{"1":{"role":"strike"}}}`)
	rig.Equal(t, "its access with a strike", g.Reader(100).Settings.Access, api.AccessGateway)
	rig.Equal(t, "deciding alone", call("readers/set", `{"did":100,"access":"reader"}`).Error, api.CodeInvalid)
	for _, operation := range []string{"status", "settings", "readers/list", "history", "audit"} {
		rig.Equal(t, operation, call(operation, "").OK, true)
	}
	published.Wait("redbee/100/state", "Gate")
	_, metrics := g.Fetch("/metrics")
	doctor := g.Run("doctor")
	fmt.Fprint(&shown, metrics, doctor.Stdout, doctor.Stderr, g.MustRun("readers", "show", "Gate", "--json"))
	call("readers/forget", `{"did":100}`)
	rig.Says(t, string(call("audit", "").Result), "readers/add", "readers/forget")

	for _, message := range published.Messages("#") {
		shown.WriteString(message.Payload)
	}
	all := strings.ToLower(shown.String() + g.Log())
	for _, secret := range []string{osdpKey, espKey, base64.StdEncoding.EncodeToString(key[:])} {
		if at := strings.Index(all, strings.ToLower(secret[:16])); at >= 0 {
			t.Errorf("a key is shown after: %s", all[max(0, at-200):at])
		}
	}
}
