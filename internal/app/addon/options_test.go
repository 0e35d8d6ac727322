package addon

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

const checkout = "../../.."

func environmentOf(t *testing.T, options string) (map[string]string, error) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "options.json"), []byte(options), 0o600); err != nil {
		t.Fatal(err)
	}
	o, err := ReadOptions(dir)
	if err != nil {
		return nil, err
	}
	return o.Environment()
}

func TestOptionsBecomeSettings(t *testing.T) {
	got, err := environmentOf(t, `{"serial_port":"tcp://a:1","mqtt_url":" b ","mqtt_username":"c","mqtt_password":"d=e",
		"settings":["HISTORY_DAYS=90"," redbee_notify_url =https://f/?g=h","","LOG_FORMAT=json"]}`)
	want := map[string]string{
		"REDBEE_SERIAL_PORT": "tcp://a:1", "REDBEE_MQTT_URL": "b", "REDBEE_MQTT_USERNAME": "c", "REDBEE_MQTT_PASSWORD": "d=e",
		"REDBEE_HISTORY_DAYS": "90", "REDBEE_NOTIFY_URL": "https://f/?g=h", "REDBEE_LOG_FORMAT": "json",
	}
	if err != nil || !maps.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestBadOptionsAreNamedAndNoSecretIsShown(t *testing.T) {
	for options, want := range map[string]string{
		`{`:                                      "can't read",
		`{"mqtt_password":"secret"}`:             "set mqtt_url too",
		`{"settings":["A=b","secret"]}`:          "item 2",
		`{"settings":["URL https://secret?a="]}`: "item 1",
		`{"settings":["http_password=secret"]}`:  "no shared password",
		`{"settings":["REDBEE_DATA_DIR=/tmp"]}`:  "remove DATA_DIR",
		`{"settings":["MQTT_CA_FILE=/no/ca"]}`:   "put the file in /ssl",
		`{"settings":["HTTP_LISTEN=:80"]}`:       "remove HTTP_LISTEN",
	} {
		_, err := environmentOf(t, options)
		if said := fmt.Sprint(err); !strings.Contains(said, want) || strings.Contains(strings.ToLower(said), "secret") {
			t.Errorf("%s: got %v, want %q", options, err, want)
		}
	}
}

func readYAML[T any](t *testing.T, name string) (value T) {
	file, err := os.Open(filepath.Join(checkout, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	decoder := yaml.NewDecoder(file)
	decoder.KnownFields(true)
	if err := decoder.Decode(&value); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return value
}

// The Supervisor drops a key that it doesn't know, in silence. These are among those of its schema.
type manifest struct {
	Name, Slug, Version, Description, URL, Startup, Watchdog, Backup string

	Arch, Services, Map []string
	Init, UART, Ingress bool
	Ports               map[string]*int
	Options, Schema     map[string]any
	IngressPort         int      `yaml:"ingress_port"`
	IngressStream       bool     `yaml:"ingress_stream"`
	PanelTitle          string   `yaml:"panel_title"`
	PanelIcon           string   `yaml:"panel_icon"`
	PanelAdmin          bool     `yaml:"panel_admin"`
	BackupPre           string   `yaml:"backup_pre"`
	BackupPost          string   `yaml:"backup_post"`
	BackupExclude       []string `yaml:"backup_exclude"`
}

func TestConfigAgreesWithTheCode(t *testing.T) {
	m := readYAML[manifest](t, "config.yaml")
	help := readYAML[struct {
		Configuration map[string]struct{ Name, Description string }
		Network       map[string]string
	}](t, "translations/en.yaml")

	var read []string
	for field := range reflect.TypeFor[Options]().Fields() {
		name := field.Tag.Get("json")
		read = append(read, name)
		if text := help.Configuration[name]; text.Name == "" || text.Description == "" {
			t.Errorf("the option %s has no name or no help", name)
		}
	}
	slices.Sort(read)
	if declared := slices.Sorted(maps.Keys(m.Schema)); !slices.Equal(declared, read) {
		t.Errorf("config.yaml declares %v, and the code reads %v", declared, read)
	}
	if m.Backup != "hot" || !slices.Contains(m.BackupExclude, inUseName) {
		t.Error("a backup must not stop the doors, and a restore must be noticed")
	}
	if !m.Ingress || !strings.HasSuffix(Listen, fmt.Sprint(":", m.IngressPort)) {
		t.Errorf("ingress goes to port %d, and the page is at %s", m.IngressPort, Listen)
	}
	if !slices.Equal(m.Map, []string{"ssl", "app_config:rw"}) {
		t.Errorf("the messages and DOCS.md put files in /ssl and /config, and config.yaml maps %v", m.Map)
	}
	for port, published := range m.Ports {
		if published != nil || help.Network[port] == "" {
			t.Errorf("%s is published unasked, or has no help", port)
		}
	}
}

// The Supervisor calls an add-on started only once its health check has a result, which one of NONE never has.
func TestTheImageHasNoHealthCheckAndRunsAsRoot(t *testing.T) {
	dockerfile, err := os.ReadFile(filepath.Join(checkout, "Dockerfile"))
	if err != nil {
		t.Fatal(err)
	}
	stages, stage := map[string][]string{}, ""
	for line := range strings.Lines(string(dockerfile)) {
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case words[0] == "FROM":
			stage = words[len(words)-1]
			stages[stage] = slices.Clone(stages[words[1]])
		default:
			stages[stage] = append(stages[stage], words[0])
		}
	}
	for _, instruction := range []string{"HEALTHCHECK", "USER"} {
		if slices.Contains(stages["image-addon"], instruction) || !slices.Contains(stages["image"], instruction) {
			t.Errorf("%s belongs in the plain image alone", instruction)
		}
	}
	if !slices.Contains(stages["image-addon"], "COPY") {
		t.Error("the add-on's stage holds no program")
	}
}

// The Supervisor takes each config file in a repository for an add-on, but for those under a folder with a dot.
func TestTheRepositoryHoldsOneAddon(t *testing.T) {
	var found []string
	err := fs.WalkDir(os.DirFS(checkout), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && (entry.Name()[0] == '.' || entry.Name() == "node_modules"):
			return fs.SkipDir
		case slices.Contains([]string{"config.yaml", "config.yml", "config.json"}, entry.Name()):
			found = append(found, path)
		}
		return nil
	})
	if err != nil || !slices.Equal(found, []string{"config.yaml"}) {
		t.Errorf("found %v, %v", found, err)
	}
}
