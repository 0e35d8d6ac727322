//go:build e2e && linux

package packaging

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// commandsOf returns the blocks of shell commands in a page of the manual.
func commandsOf(t *testing.T, page string) (blocks []string) {
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(read(t, checkout, "docs", page), -1) {
		blocks = append(blocks, block[1])
	}
	return blocks
}

// typed has a shell carry out commands, but for those behind sudo. It returns the words of the first `docker VERB`, after those two.
func typed(t *testing.T, commands, verb string) []string {
	output := run(t, "", nil, "bash", "-ec", `sudo() { printf '%s\t' "$@"; echo; }; `+commands)
	for line := range strings.Lines(output) {
		if words, ok := strings.CutPrefix(line, "docker\t"+verb+"\t"); ok {
			return strings.Split(strings.TrimSuffix(words, "\t\n"), "\t")
		}
	}
	t.Fatalf("no docker %s in %s", verb, commands)
	return nil
}

// dockerRun reads the arguments of `docker run`.
func dockerRun(t *testing.T, words []string, others map[string]service) (s service, published []string) {
	s.Environment = map[string]string{}
	for ; strings.HasPrefix(words[0], "-"); words = words[1:] {
		flag := words[0]
		if flag == "-d" || flag == "--rm" {
			continue
		}
		words = words[1:]
		switch value := words[0]; flag {
		case "-e":
			name, text, _ := strings.Cut(value, "=")
			s.Environment[name] = text
		case "-v":
			parts := strings.Split(value, ":")
			kind := map[bool]string{true: "bind", false: "volume"}[strings.HasPrefix(value, "/")]
			s.Volumes = append(s.Volumes, volume{kind, parts[0], parts[1], slices.Contains(parts, "ro")})
		case "--volumes-from":
			s.Volumes = others[value].Volumes
		case "-p":
			published = append(published, value)
		case "--group-add":
			s.GroupAdd = append(s.GroupAdd, value)
		case "--device-cgroup-rule":
			s.DeviceRules = append(s.DeviceRules, value)
		case "--name", "--restart":
		default:
			t.Fatalf("the test doesn't know %s", flag)
		}
	}
	rig.Equal(t, "the image", words[0], strings.Replace(module, "github.com", "ghcr.io", 1))
	rig.Equal(t, "the devices", strings.Join(s.DeviceRules, ","), "c 188:* rw")
	s.Command = words[1:]
	return s, published
}

func TestTheFirstGuideIsShort(t *testing.T) {
	if words := len(strings.Fields(read(t, checkout, "docs/getting-started.md"))); words >= 500 {
		t.Errorf("it has %d words", words)
	}
}

func TestTheFirstGuideLeadsToANamedSwipe(t *testing.T) {
	onHost(t, func(h *host) {
		t, steps := h.t, commandsOf(t, "getting-started.md")
		readers, _ := h.plugReader("ttyUSB0", sim.FactoryReader())
		started, published := dockerRun(t, typed(t, steps[0], "run"), nil)
		rig.Equal(t, "the ports", strings.Join(published, " "), "1883:1883 8080:8080")
		gateway := h.up(started)
		gateway.waitHealth(0, "ok")
		rig.Equal(t, "the page's answer", pageStatus(t, outside+":8080", started.Environment["REDBEE_HTTP_PASSWORD"]), 200)

		password := started.Environment["REDBEE_MQTT_PASSWORD"]
		watcher := login(outside+":1883", "redbee", password).Subscribe(t, "#")
		watcher.WaitLatest("redbee/1/status", "online")
		// Its debug lines tell when it has subscribed.
		listen := exec.Command("bash", "-c", `sudo() { :; }; mosquitto_sub() { exec stdbuf -oL mosquitto_sub -d "$@"; }; mqtt=`+password+"; "+steps[1])
		sub := rig.StartProcess(t, listen)
		sub.WaitOutput("Subscribed")
		readers.Type("swipe 1 01026F6C3A")
		sub.WaitOutput(`redbee/1/events/swipe {"type":"swipe"`)
		sub.WaitOutput(`redbee/1/events/lift {"type":"lift"`)

		expect(t, gateway.exec(typed(t, steps[2], "exec")[1:]...), 0, "Jazz playlist")
		readers.Type("rest 1 01026F6C3A")
		sub.WaitOutput(`"person_name":"Jazz playlist"`)
		watcher.Wait("homeassistant/device/redbee_1/config", `"name":"Tag"`)
		watcher.WaitLatest("redbee/1/last", `"name":"Jazz playlist"`)
		readers.Type("lift 1")

		gateway.Stop()
		setup, _ := dockerRun(t, typed(t, commandsOf(t, "first-door.md")[1], "run"), map[string]service{"redbee": started})
		h.up(setup).WaitOutput("Found a reader: id 1")
	})
}
