package discovery

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

var site = Site{Enabled: true, Prefix: "homeassistant", BaseTopic: "redbee", Version: "1.2.3", Commands: true}

func state(roles ...string) *api.ReaderState {
	s := &api.ReaderState{DID: 5, Name: "Reader 5"}
	s.Settings = api.ReaderSettings{Access: api.AccessReader, Pins: map[string]api.PinSettings{}}
	for i, role := range append(roles, slices.Repeat([]string{api.RoleUnused}, 4-len(roles))...) {
		s.Settings.Pins[strconv.Itoa(i+1)] = api.PinSettings{Role: role, Active: api.ActiveHigh}
	}
	return s
}

func randomState(random *rand.Rand) *api.ReaderState {
	s := state()
	for pin := range 4 {
		active := []string{api.ActiveHigh, api.ActiveLow}[random.IntN(2)]
		s.Settings.Pins[strconv.Itoa(pin+1)] = api.PinSettings{Role: roles[random.IntN(len(roles))], Active: active}
	}
	s.Settings.Access = []string{api.AccessReader, api.AccessGateway, api.AccessExternal}[random.IntN(3)]
	return s
}

func decode(t *testing.T, message []byte) config {
	t.Helper()
	var c config
	if err := json.Unmarshal(message, &c); err != nil {
		t.Fatal(err)
	}
	return c
}

// present lists the components that are not removals, as platform.key.
func present(c config) (names []string) {
	for key, component := range c.Components {
		if len(component) > 1 {
			names = append(names, component["platform"].(string)+"."+key)
		}
	}
	slices.Sort(names)
	return names
}

func beyond(all, usual []string) string {
	return strings.Join(slices.DeleteFunc(all, func(name string) bool { return slices.Contains(usual, name) }), " ")
}

func TestIDsAreFixedAndDifferBetweenGateways(t *testing.T) {
	for want, got := range map[string]string{
		"homeassistant/device/redbee_gateway/config": site.Topic(0),
		"homeassistant/device/redbee_5/config":       site.Topic(5),
		"ha/device/redbee_home-2fdoors_5/config":     Site{Prefix: "ha", BaseTopic: "home/doors"}.Topic(5),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	legal, owners := regexp.MustCompile(`^[a-zA-Z0-9_-]+$`), map[string]string{}
	for _, base := range []string{"redbee", "Redbee", "redbee/5", "redbee_5", "5", "gateway", "a/b", "a_b", "a-b", "a b", "a-2fb", "tür", "tör"} {
		for _, did := range []int{0, 5, 55} {
			id := Site{BaseTopic: base}.deviceID(did)
			if other, taken := owners[id]; taken || !legal.MatchString(id) {
				t.Errorf("%q has the id %q, which is illegal or that of %q", base, id, other)
			}
			owners[id] = base
		}
	}
}

func TestEachRoleBringsItsEntities(t *testing.T) {
	usual := present(decode(t, site.Reader(state())))
	for roles, want := range map[string]string{
		"input output": "binary_sensor.pin1_input switch.pin2_output",
		"pulse exit":   "binary_sensor.pin2_exit button.pin1_pulse number.pin1_ms",
		"button":       "button.pin1_button number.pin1_ms",
		"strike":       "binary_sensor.relock_failed event.door_event lock.lock number.pin1_ms switch.lockdown",
		"opener":       "binary_sensor.relock_failed button.opener event.door_event number.pin1_ms switch.lockdown",
		"contact":      "binary_sensor.door binary_sensor.forced binary_sensor.held_open event.door_event",
		"opener contact": "binary_sensor.door binary_sensor.forced binary_sensor.held_open binary_sensor.relock_failed " +
			"cover.garage event.door_event number.pin1_ms switch.lockdown",
	} {
		if got := beyond(present(decode(t, site.Reader(state(strings.Fields(roles)...)))), usual); got != want {
			t.Errorf("%s: got %s, want %s", roles, got, want)
		}
	}
}

func TestAnotherKindHasOnlyWhatItCanDo(t *testing.T) {
	s := state()
	s.Kind, s.Can = api.KindEM4100, &api.Abilities{}
	const scanner = "binary_sensor.present device_automation.on_alarm device_automation.on_denied device_automation.on_granted " +
		"device_automation.on_lift device_automation.on_scanned event.alarm_event event.swipe_event " +
		"sensor.last_name sensor.last_person sensor.last_swipe sensor.present_name tag.scanner"
	s.Settings.Access = api.AccessGateway
	if got := strings.Join(present(decode(t, site.Reader(s))), " "); got != scanner {
		t.Errorf("got %s", got)
	}

	s.Kind, s.Can = api.KindESPHome, &api.Abilities{Outputs: []int{1}, Inputs: []int{3}, Stored: 100}
	c := decode(t, site.Reader(s))
	const more = "binary_sensor.in_sync select.pin1_active select.pin1_role select.pin3_active select.pin3_role sensor.stored_tags"
	if got := beyond(present(c), strings.Fields(scanner)); got != more {
		t.Errorf("got %s", got)
	}
	if got := fmt.Sprint(c.Components["pin1_role"]["options"], c.Components["pin3_role"]["options"]); got !=
		"[unused output pulse button strike opener] [unused input contact exit]" {
		t.Errorf("the roles are %s", got)
	}
}

func TestTheBlueprintsOfferEveryKind(t *testing.T) {
	for _, name := range []string{"tag-at-reader", "unknown-tag", "person-arrives"} {
		blueprint, err := os.ReadFile("../examples/home-assistant/" + name + ".yaml")
		for _, model := range models {
			if err != nil || !strings.Contains(string(blueprint), "model: "+model+"}") {
				t.Errorf("%s lacks %s (%v)", name, model, err)
			}
		}
	}
}

func TestAnyReader(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	removal := decode(t, site.Removal(5))
	if names := present(removal); names != nil {
		t.Errorf("the removal keeps %v", names)
	}
	watching := site
	watching.Commands = false
	sends := regexp.MustCompile(`^(button|cover|lock|number|select|switch)\.`)
	for range 50 {
		s := randomState(random)
		s.Name = "{{ secret }}"
		message := site.Reader(s)
		c := decode(t, message)
		if c.Device["name"] != s.Name || strings.Count(string(message), "secret") != 1 {
			t.Fatalf("the name is not just the device's: %s", message)
		}
		// Else a change of role would leave an entity behind.
		if !maps.EqualFunc(c.Components, removal.Components, func(a, b fields) bool { return a["platform"] == b["platform"] }) {
			t.Fatalf("%v lists other components than the removal", s.Settings)
		}
		offered := append(present(decode(t, watching.Reader(s))), present(decode(t, watching.Gateway()))...)
		if i := slices.IndexFunc(offered, sends.MatchString); i >= 0 {
			t.Fatalf("%s is offered without commands", offered[i])
		}
	}
}

func TestSameFollowsTheMessage(t *testing.T) {
	for name, change := range map[string]func(*api.ReaderState){
		"name":     func(s *api.ReaderState) { s.Name = "Shed" },
		"firmware": func(s *api.ReaderState) { s.Firmware = new("1.0.0") },
		"access":   func(s *api.ReaderState) { s.Settings.Access = api.AccessGateway },
		"role":     func(s *api.ReaderState) { s.Settings.Pins["4"] = api.PinSettings{Role: api.RoleInput} },
		"active": func(s *api.ReaderState) {
			s.Settings.Pins["1"] = api.PinSettings{Role: api.RoleOutput, Active: api.ActiveLow}
		},
		"pin's name": func(s *api.ReaderState) { s.Settings.Pins["2"] = api.PinSettings{Role: api.RoleStrike, Name: "Gate"} },
		"opens":      func(s *api.ReaderState) { s.Settings.Opens = new(7) },
		"can":        func(s *api.ReaderState) { s.Can = &api.Abilities{Outputs: []int{1, 2}} },
		"class": func(s *api.ReaderState) {
			s.Settings.Pins["1"] = api.PinSettings{Role: api.RoleOutput, Class: "outlet"}
		},
		"present": func(s *api.ReaderState) { s.Present = &api.Presence{PersonName: "Jazz"} },
		"length":  func(s *api.ReaderState) { s.Settings.Pins["2"] = api.PinSettings{Role: api.RoleStrike, MS: 9} },
		"levels":  func(s *api.ReaderState) { s.Online, s.RF, s.Pins = true, new(true), map[string]*int{"1": new(1)} },
		"door":    func(s *api.ReaderState) { s.Door, s.TagCount = &api.DoorState{Lockdown: true}, new(3) },
	} {
		a, b := state(api.RoleOutput, api.RoleStrike), state(api.RoleOutput, api.RoleStrike)
		change(b)
		if want := slices.Equal(site.Reader(a), site.Reader(b)); Same(a, b) != want {
			t.Errorf("%s: Same is %t", name, !want)
		}
	}
}

// A Home Assistant that has heard any one message of a run, or that the broker retained before it, is put right by the newest.
func TestOnlyWhatWasAnnouncedIsRemoved(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		earlier := site
		earlier.Commands, earlier.NoTags = random.IntN(2) == 0, random.IntN(2) == 0
		message := earlier.Reader(randomState(random))
		known, ever := KnownFrom(message), present(decode(t, message))
		for range 3 {
			s := randomState(random)
			message, known = site.ReaderAfter(known, s)
			c, wanted := decode(t, message), present(decode(t, site.Reader(s)))
			ever = slices.Compact(slices.Sorted(slices.Values(append(ever, wanted...))))
			var listed []string
			for key, component := range c.Components {
				listed = append(listed, component["platform"].(string)+"."+key)
			}
			if slices.Sort(listed); !slices.Equal(listed, ever) || !slices.Equal(present(c), wanted) {
				t.Fatalf("it lists %v and announces %v, want %v and %v", listed, present(c), ever, wanted)
			}
		}
	}
}

func TestRecall(t *testing.T) {
	before, now := state(api.RoleOutput), state(api.RoleInput)
	c := decode(t, site.Recall(before, now))
	current := present(decode(t, site.Reader(now)))
	if got := beyond(present(c), current); got != "switch.pin1_output" || len(present(c)) != len(current)+1 {
		t.Errorf("it recalls %q among %v", got, present(c))
	}
	if c.Components["pin1_output"]["availability"] == nil || c.Components["pin1_input"]["availability"] != nil {
		t.Error("the recalled switch, and it alone, must be unavailable")
	}
	if message := site.Recall(state(), now); message != nil {
		t.Errorf("nothing was removed, yet got %s", message)
	}
	if got, want := present(decode(t, site.Recall(before, nil))), present(decode(t, site.Reader(before))); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkReader(b *testing.B) {
	s := state(api.RoleStrike, api.RoleContact, api.RoleExit, api.RolePulse)
	for b.Loop() {
		b.SetBytes(int64(len(site.Reader(s))))
	}
}
