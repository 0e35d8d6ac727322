//go:build e2e && linux

package packaging

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// guardedBroker has the example ACL, and an "admin" who sees everything. Each user's password is their name.
func guardedBroker(t *testing.T) (broker *rig.Broker, as func(user string) rig.Client) {
	// A subscriber of the rig tells by rig-mark/ that it has caught up.
	acl := read(t, checkout, "docker/mosquitto/acl.example") + "user admin\ntopic readwrite #\npattern readwrite rig-mark/#\n"
	passwords := rig.WriteFile(t, "passwords", "")
	for _, user := range regexp.MustCompile(`(?m)^user (\w+)`).FindAllStringSubmatch(acl, -1) {
		run(t, "", nil, rig.Need(t, "mosquitto_passwd"), "-b", passwords, user[1], user[1])
	}
	broker = rig.StartBroker(t, "password_file "+passwords, "acl_file "+rig.WriteFile(t, "acl", acl), "log_type all")
	return broker, func(user string) rig.Client { return login(broker.Address, user, user) }
}

func TestACLLetsTheGatewayWork(t *testing.T) {
	t.Parallel()
	broker, as := guardedBroker(t)
	admin, home := as("admin"), as("homeassistant")
	leftovers := []string{"redbee/9/status", "homeassistant/device/redbee_9/config"}
	for _, topic := range leftovers {
		admin.Publish(t, topic, "online", "-r")
	}
	all, seen := admin.Subscribe(t, "#"), home.Subscribe(t, "#")
	readers := rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
	gateway := rig.StartGateway(t, readers.Setting(), broker.Setting(), "REDBEE_MQTT_USERNAME=redbee", "REDBEE_MQTT_PASSWORD=redbee")
	seen.WaitLatest("redbee/5/status", "online")
	for _, topic := range leftovers {
		if cleared := all.WaitCount(topic, 2)[1]; cleared.Payload != "" {
			t.Errorf("%s became %q", topic, cleared.Payload)
		}
	}

	home.Publish(t, "redbee/bridge/request/readers/set", `{"did":5,"pins":{"1":{"role":"strike"},"2":{"role":"contact"}}}`)
	const config = "homeassistant/device/redbee_5/config"
	seen.WaitLatest(config, `"lock"`)
	home.Publish(t, "redbee/5/cmd", "unlock")
	readers.WaitPin(5, 1, 1)
	readers.Type(swipe)
	seen.Wait("redbee/5/events/swipe", swipeUID)
	seen.Wait("redbee/5/last")
	before := len(seen.Messages(config))
	home.Publish(t, "homeassistant/status", "online")
	seen.WaitCount(config, before+1)
	gateway.Kill()
	seen.WaitLatest("redbee/bridge/status", "offline")

	gateway.Settings = append(gateway.Settings, "REDBEE_SERIAL_PORT=/dev/none") // spares the search for readers
	expect(t, gateway.Run("doctor"), 1, "came back")

	// Home Assistant may use every topic that its discovery messages name.
	for _, m := range seen.Messages("homeassistant/device/+/config") {
		for _, match := range regexp.MustCompile(`"(\w*)topic":"([^"]+)"`).FindAllStringSubmatch(m.Payload, -1) {
			key, topic, from, to := match[1], match[2], admin, seen
			if key == "command_" {
				from, to = home, all
			}
			// Nothing is ever sent on bridge/never.
			if topic != "redbee/bridge/never" && !slices.ContainsFunc(to.Messages(topic), func(m rig.Message) bool { return m.Has("probe") }) {
				from.Publish(t, topic, "probe")
				to.Wait(topic, "probe")
			}
		}
	}
	if strings.Contains(broker.Output(), "Denied") {
		t.Errorf("the broker refused something:\n%s", broker.Output())
	}
}

func TestACLHoldsTheOtherUsersBack(t *testing.T) {
	t.Parallel()
	_, as := guardedBroker(t)
	topics := strings.Fields("5/cmd 7/cmd 5/response 5/state 5/events/swipe 5/late/swipe 7/events/swipe bridge/request/tags/add bridge/response/tags/list")
	arrived := func(from, to rig.Client) string {
		sub := to.Subscribe(t, "redbee/#")
		defer sub.Kill()
		for _, topic := range topics {
			from.Publish(t, "redbee/"+topic, "probe")
		}
		sub.Sync()
		return strings.Join(slices.DeleteFunc(slices.Clone(topics), func(topic string) bool { return len(sub.Messages("redbee/"+topic)) == 0 }), " ")
	}
	for user, want := range map[string]struct{ reads, writes string }{
		"homeassistant": {"5/state 5/events/swipe 7/events/swipe", "5/cmd 7/cmd"},
		"door5":         {"5/response 5/events/swipe", "5/cmd"},
		"logger":        {"5/events/swipe 5/late/swipe 7/events/swipe", ""},
		"display":       {"5/state", ""},
	} {
		if reads, writes := arrived(as("admin"), as(user)), arrived(as(user), as("admin")); reads != want.reads || writes != want.writes {
			t.Errorf("%s reads %q and writes %q, want %q", user, reads, writes, want)
		}
	}
}
