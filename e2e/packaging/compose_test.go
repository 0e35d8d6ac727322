//go:build e2e && linux

package packaging

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

// service is one of those that `docker compose config` prints.
type service struct {
	Image, User, Restart       string
	Entrypoint, Command, Tmpfs []string
	Environment                map[string]string
	Volumes                    []volume
	Ports                      []port
	Privileged                 bool
	Devices                    []any
	Logging                    struct{ Options map[string]string }
	WorkingDir                 string   `json:"working_dir"`
	ReadOnly                   bool     `json:"read_only"`
	GroupAdd                   []string `json:"group_add"`
	CapDrop                    []string `json:"cap_drop"`
	CapAdd                     []string `json:"cap_add"`
	DeviceRules                []string `json:"device_cgroup_rules"`
}

type volume struct {
	Type, Source, Target string
	ReadOnly             bool `json:"read_only"`
}

type port struct {
	HostIP    string `json:"host_ip"`
	Published string
	Target    int
}

// fillIn returns an example file of settings as a user leaves it. A setting is "NAME=value".
func fillIn(example string, settings []string) string {
	for _, setting := range settings {
		name, _, _ := strings.Cut(setting, "=")
		if line := regexp.MustCompile(`(?m)^` + name + `=.*$`); line.MatchString(example) {
			example = line.ReplaceAllLiteralString(example, setting)
		} else {
			example += setting + "\n"
		}
	}
	return example
}

// project copies the compose files to a new folder, with a .env made from the example.
func project(t *testing.T, settings ...string) string {
	dir := t.TempDir()
	run(t, checkout, nil, "cp", "-R", "docker-compose.yml", "Dockerfile", "docker", dir)
	write(t, filepath.Join(dir, ".env"), fillIn(read(t, checkout, ".env.example"), settings))
	return dir
}

func composeConfig(t *testing.T, dir string, flags ...string) rig.Result {
	cmd := exec.Command(rig.Need(t, "docker-compose"), append(flags, "config", "--format=json")...)
	cmd.Dir, cmd.Env = dir, []string{"HOME=" + t.TempDir()}
	return rig.Run(t, cmd)
}

func services(t *testing.T, dir string, flags ...string) map[string]service {
	t.Helper()
	result := composeConfig(t, dir, flags...)
	if result.Status != 0 || result.Stderr != "" {
		t.Fatalf("docker compose config: status %d: %s", result.Status, result.Stderr)
	}
	// It doubles each $, so that what it prints is a compose file again.
	return rig.Decode[struct{ Services map[string]service }](t, strings.ReplaceAll(result.Stdout, "$$", "$")).Services
}

func TestComposeVariants(t *testing.T) {
	t.Parallel()
	for name, variant := range map[string]struct {
		settings, flags []string
		services, url   string
	}{
		"Mosquitto":            {[]string{"REDBEE_MQTT_PASSWORD=a"}, nil, "mosquitto redbee", "mqtt://redbee@mosquitto"},
		"another user name":    {[]string{"REDBEE_MQTT_PASSWORD=a", "REDBEE_MQTT_USERNAME=doors"}, nil, "mosquitto redbee", "mqtt://doors@mosquitto"},
		"own broker":           {[]string{"REDBEE_MQTT_URL=mqtts://b.example", "REDBEE_MQTT_PASSWORD=a"}, nil, "redbee", "mqtts://b.example"},
		"own broker, no login": {[]string{"REDBEE_MQTT_URL=b.example"}, nil, "redbee", "b.example"},
		"demo":                 {[]string{"REDBEE_MQTT_PASSWORD=a"}, []string{"--profile=demo"}, "demo mosquitto redbee", "mqtt://redbee@mosquitto"},
		"demo, own broker":     {[]string{"REDBEE_MQTT_URL=b.example"}, []string{"--profile=demo"}, "demo redbee", "b.example"},
	} {
		t.Run(name, func(t *testing.T) {
			all := services(t, project(t, variant.settings...), variant.flags...)
			if got := strings.Join(slices.Sorted(maps.Keys(all)), " "); got != variant.services {
				t.Errorf("the services are %s, want %s", got, variant.services)
			}
			gateway := all["redbee"]
			if gateway.Environment["REDBEE_MQTT_URL"] != variant.url || !slices.Equal(gateway.DeviceRules, []string{"c 188:* rw"}) {
				t.Errorf("the gateway is %+v", gateway)
			}
			published := map[string]bool{}
			for name, s := range all {
				confined := s.ReadOnly && !s.Privileged && s.Devices == nil && s.CapAdd == nil && slices.Equal(s.CapDrop, []string{"ALL"})
				if !confined || s.Logging.Options["max-size"] == "" || name != "demo" && s.Restart != "unless-stopped" {
					t.Errorf("%s is %+v", name, s)
				}
				for _, p := range s.Ports {
					if published[p.Published] {
						t.Errorf("two services take port %s", p.Published)
					}
					published[p.Published] = true
				}
			}
		})
	}
}

func TestComposeAsksForAPassword(t *testing.T) {
	t.Parallel()
	dir := project(t)
	expect(t, composeConfig(t, dir), 1, "REDBEE_MQTT_PASSWORD", ".env.example")
	rig.Must(t, os.Remove(filepath.Join(dir, ".env")))
	expect(t, composeConfig(t, dir), 1, "REDBEE_MQTT_PASSWORD", ".env.example")
}

func TestComposeTakesPortsGroupAndOtherSettings(t *testing.T) {
	t.Parallel()
	all := services(t, project(t, "REDBEE_MQTT_PASSWORD=a", "PAGE_PORT=127.0.0.1:9000", "BROKER_PORT=1999", "SERIAL_GID=46", "REDBEE_MQTT_CONTROL=none"))
	gateway := all["redbee"]
	if gateway.Ports[0] != (port{"127.0.0.1", "9000", 8080}) || all["mosquitto"].Ports[0] != (port{"", "1999", 1883}) ||
		!slices.Equal(gateway.GroupAdd, []string{"46"}) || gateway.Environment["REDBEE_MQTT_CONTROL"] != "none" {
		t.Errorf("got %+v", all)
	}
}

func TestComposeAcceptsTheManualsOverrides(t *testing.T) {
	t.Parallel()
	blocks := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(read(t, checkout, "docs/docker.md"), -1)
	if len(blocks) == 0 {
		t.Fatal("docs/docker.md has no YAML")
	}
	for _, block := range blocks {
		dir := project(t, "REDBEE_MQTT_PASSWORD=a")
		before := len(services(t, dir)["redbee"].Volumes)
		write(t, filepath.Join(dir, "docker-compose.override.yml"), block[1])
		if gateway := services(t, dir)["redbee"]; len(gateway.Volumes) <= before || gateway.DeviceRules[0] != "c 188:* rw" {
			t.Errorf("with\n%s\nthe gateway is %+v", block[1], gateway)
		}
	}
}
