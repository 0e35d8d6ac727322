package config

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

// load runs Load with only the given NAME=value pairs set. Names but TZ get the prefix.
func load(t *testing.T, pairs ...string) (Config, []string, error) {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, prefix) || name == "TZ" {
			t.Setenv(name, "") // to have it restored
			os.Unsetenv(name)
		}
	}
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		if name != "TZ" {
			name = prefix + name
		}
		t.Setenv(name, value)
	}
	return Load()
}

func mustLoad(t *testing.T, pairs ...string) Config {
	t.Helper()
	c, _, err := load(t, pairs...)
	if err != nil {
		t.Fatalf("%q: %v", pairs, err)
	}
	return c
}

func TestEmptyValuesAndUnprefixedNamesLeaveTheDefaults(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	var empty []string
	for _, v := range new(Config).table() {
		empty = append(empty, v.name+"=")
	}
	t.Setenv("MODE", "direct")
	want := Config{
		SerialPort: "auto", SerialBaud: 9600, Mode: "auto", MQTTURL: "builtin", MQTTListen: "127.0.0.1:1883",
		MQTTControl: "readers", BaseTopic: "redbee", HADiscovery: true, HATags: true, HAPrefix: "homeassistant",
		HTTPListen: "127.0.0.1:8080", PingInterval: 5 * time.Minute, CheckInterval: time.Minute,
		HoldTime: 2500 * time.Millisecond, LateAfter: 10 * time.Second, HistoryDays: 365, LogLevel: "info", LogFormat: "auto",
		MembersInterval: 5 * time.Minute, DataDir: filepath.Join(os.Getenv("XDG_STATE_HOME"), "redbee"), NotifyFormat: "text",
	}
	for _, got := range []Config{Default(), mustLoad(t), mustLoad(t, empty...)} {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
	}
}

func TestValuesAsPeopleTypeThem(t *testing.T) {
	for pair, want := range map[string]string{
		"MODE= BPAN \r":                        "bpan",
		`MODE="Direct"`:                        "direct",
		"LOG_LEVEL=WARNING":                    "warn",
		"HA_DISCOVERY=No":                      "false",
		"CLOCK_TRUSTED='on'":                   "true",
		"SERIAL_BAUD=115200\r":                 "115200",
		"SERIAL_PORT=AUTO":                     "auto",
		"SERIAL_PORT=COM3":                     "COM3",
		"SERIAL_PORT=/dev/serial/by-path/a:1":  "/dev/serial/by-path/a:1",
		"SERIAL_PORT=TCP://Pi:3333/":           "tcp://pi:3333",
		"HTTP_LISTEN=:9000":                    "0.0.0.0:9000",
		"HTTP_LISTEN=9000":                     "127.0.0.1:9000",
		"HTTP_LISTEN=0.0.0.0":                  "0.0.0.0:8080",
		"HTTP_LISTEN=http://localhost:0/":      "localhost:0",
		"HTTP_LISTEN=OFF":                      "off",
		"MQTT_LISTEN=::1":                      "[::1]:1883",
		"HTTP_URL=Pi.local:8080":               "http://pi.local:8080/",
		"HTTP_URL=https://a.example/Doors":     "https://a.example/Doors/",
		"HTTP_URL=http://[::1]:80/#/people":    "http://[::1]:80/",
		"HTTP_HOSTS=https://A.example/, pi:80": "a.example,pi",
		"MQTT_URL=Broker":                      "mqtt://broker:1883",
		"MQTT_URL=tcp://10.0.0.2:1884/":        "mqtt://10.0.0.2:1884",
		"MQTT_URL=SSL://core_mosquitto":        "mqtts://core_mosquitto:8883",
		"MQTT_URL=wss://h/mqtt":                "wss://h:443/mqtt",
		"MQTT_URL=[fd00::1]":                   "mqtt://[fd00::1]:1883",
		"BASE_TOPIC=home/Tür 1/":               "home/Tür 1",
		"HOLD_TIME=0":                          "0s",
		"PING_INTERVAL=100ms":                  "100ms",
		"PING_INTERVAL=10 Minutes":             "10m",
		"LATE_AFTER=30sec":                     "30s",
		"CHECK_INTERVAL=1 hr":                  "1h",
	} {
		shown := mustLoad(t, pair).Shown()
		i := slices.IndexFunc(shown, func(s Setting) bool { return strings.HasPrefix(prefix+pair, s.Name+"=") })
		if shown[i].Value != want {
			t.Errorf("%q: got %q, want %q", pair, shown[i].Value, want)
		}
	}
}

func TestBadValuesNameTheVariableAndTheFix(t *testing.T) {
	for pairs, fix := range map[string]string{
		"MODE=radio":                            "auto, bpan or direct",
		"HA_DISCOVERY=maybe":                    "true or false",
		"SERIAL_BAUD=960":                       "9600",
		"SERIAL_PORT=pi:3333":                   "tcp://host:port",
		"SERIAL_PORT=tcp://pi":                  "tcp://host:port",
		"PING_INTERVAL=300":                     "300s",
		"PING_INTERVAL=0":                       "100ms or more",
		"HOLD_TIME=-1s":                         "0s or more",
		"HOLD_TIME=2,5s":                        "2.5s",
		"HISTORY_DAYS=0":                        "from 1",
		"HTTP_LISTEN=80800":                     "127.0.0.1:8080",
		"HTTP_LISTEN=https://pi":                "127.0.0.1:8080",
		"MQTT_LISTEN=off":                       "127.0.0.1:1883",
		"HTTP_URL=javascript:alert(1)":          "the page's address",
		"HTTP_URL=ftp://a.example":              "the page's address",
		"HTTP_URL=http://a:b@c.example":         "no login",
		"HTTP_HOSTS=*":                          "whole host names",
		"BASE_TOPIC=a/#":                        "leave out +",
		"BASE_TOPIC=$SYS":                       "leave out +",
		"BASE_TOPIC=a\nb":                       "control",
		"BASE_TOPIC=/a":                         "empty",
		"HA_PREFIX=a//b":                        "empty",
		"MQTT_URL=http://h":                     "mqtt://",
		"MQTT_URL=1883":                         "mqtt://host:port",
		"MQTT_URL=mqtt://h/doors":               "REDBEE_BASE_TOPIC",
		"MQTT_URL=mqtt://u:hunter2@h:x":         "mqtt://host:port",
		"MQTT_URL=u:hunter2@h|MQTT_PASSWORD=x":  "one place",
		"MQTT_URL=h|MQTT_CA_FILE=ca.pem":        "mqtts://",
		"MQTT_KEY_FILE=k|MQTT_URL=mqtts://h":    "REDBEE_MQTT_CERT_FILE",
		"MQTT_PASSWORD=hunter2|MQTT_URL=h":      "REDBEE_MQTT_USERNAME",
		"HTTP_PASSWORD=hunter2\nx":              "one line",
		"HTTP_PASSWORD=x|HTTP_PASSWORD_FILE=f":  "unset one",
		"HTTP_PASSWORD_FILE=/no/such/file/here": "no such file",
		"TZ=Europe/Lodnon":                      "Europe/London",
		`TZ="Europe/Paris"`:                     "no quotes",
	} {
		name, _, _ := strings.Cut(pairs, "=")
		_, _, err := load(t, strings.Split(pairs, "|")...)
		got := fmt.Sprint(err)
		if !strings.Contains(got, name) || !strings.Contains(got, fix) || strings.Contains(got, "\n") || strings.Contains(got, "hunter2") {
			t.Errorf("%q: got %q, want one line with the name and %q, and no password", pairs, got, fix)
		}
	}
	mustLoad(t, "TZ=:Europe/Paris")
}

func TestLoginMovesOutOfTheURL(t *testing.T) {
	for typed, want := range map[string]string{"p%40ss": "p@ss", "p@s/s#:?": "p@s/s#:?", "100%": "100%"} {
		c := mustLoad(t, "MQTT_URL=mqtts://doors:"+typed+"@h")
		if c.MQTTURL != "mqtts://h:8883" || c.MQTTUsername != "doors" || c.MQTTPassword != want {
			t.Errorf("%q: got %q, %q, %q", typed, c.MQTTURL, c.MQTTUsername, c.MQTTPassword)
		}
	}
}

func TestPasswordKeepsItsQuotesWithAWarningAndIsMasked(t *testing.T) {
	c, warnings, err := load(t, "HTTP_PASSWORD=\"hunter2\"\r", "MQTT_URL=u:hunter2@h", "CHECK_INTERVAL=1m")
	if err != nil || c.HTTPPassword != `"hunter2"` || len(warnings) != 1 {
		t.Fatalf("got %q, %q, %v", c.HTTPPassword, warnings, err)
	}
	if all := fmt.Sprint(c.Shown(), warnings); strings.Contains(all, "hunter2") {
		t.Errorf("a password shows in %s", all)
	}
	var changed []string
	for _, s := range c.Shown() {
		if !s.Default {
			changed = append(changed, strings.TrimPrefix(s.Name, prefix))
		}
	}
	if want := []string{"MQTT_URL", "MQTT_USERNAME", "MQTT_PASSWORD", "HTTP_PASSWORD"}; !slices.Equal(changed, want) {
		t.Errorf("changed: got %q, want %q", changed, want)
	}
}

func TestPasswordFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "password")
	for content, want := range map[string]string{
		"p ä":                                 "p ä",
		"\ufeffp ä \r\n\r\n":                  "p ä",
		"\xff\xfep\x00 \x00\xe4\x00\n\x00":    "p ä",
		"p \xe4\n":                            "UTF-8",
		"\n":                                  "empty",
		"user\npassword\n":                    "several lines",
		strings.Repeat("x", 16<<10) + "extra": "over 16 KiB",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		c, _, err := load(t, "MQTT_PASSWORD_FILE="+path)
		if c.MQTTPassword != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.30q: got %q, %v; want %q", content, c.MQTTPassword, err, want)
		}
	}
}

func TestUnknownNamesGetASuggestion(t *testing.T) {
	for name, want := range map[string]string{
		"SERAIL_PORT": "mean REDBEE_SERIAL_PORT?", "MQTT_USER": "mean REDBEE_MQTT_USERNAME?", "mode": "mean REDBEE_MODE?",
		"MQTT_HOST": "mean REDBEE_MQTT_URL?", "MQTT_PASS": "mean REDBEE_MQTT_PASSWORD?", "COLOUR": "--help",
	} {
		_, warnings, err := load(t, name+"=x")
		if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("%s: got %q, %v; want %q", name, warnings, err, want)
		}
	}
}

func TestListenersBeyondLoopbackNeedAPassword(t *testing.T) {
	for pairs, want := range map[string]string{
		"HTTP_LISTEN=[::1]:1|MQTT_LISTEN=localhost": "<nil>",
		"HTTP_LISTEN=off":                      "<nil>",
		"HTTP_LISTEN=:8080":                    "REDBEE_HTTP_PASSWORD",
		"HTTP_LISTEN=pi.local|MQTT_PASSWORD=x": "REDBEE_HTTP_PASSWORD",
		"HTTP_LISTEN=:8080|HTTP_PASSWORD=x":    "<nil>",
		"MQTT_LISTEN=[::]:1883":                "REDBEE_MQTT_PASSWORD, or set REDBEE_MQTT_URL",
		"MQTT_LISTEN=:1883|MQTT_PASSWORD=x":    "<nil>",
		"MQTT_LISTEN=:1883|MQTT_URL=h":         "<nil>",
	} {
		if got := fmt.Sprint(mustLoad(t, strings.Split(pairs, "|")...).CheckListeners()); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", pairs, got, want)
		}
	}
}

func TestLoggerFollowsLevelAndFormat(t *testing.T) {
	for format, want := range map[string]string{"auto": `"message":"loud"`, "console": "WRN loud"} {
		var out bytes.Buffer
		log := mustLoad(t, "LOG_LEVEL=warn", "LOG_FORMAT="+format).Logger(&out)
		log.Info().Msg("quiet")
		log.Warn().Msg("loud")
		if got := out.String(); !strings.Contains(got, want) || strings.Contains(got, "quiet") {
			t.Errorf("%s: got %q", format, got)
		}
	}
}
