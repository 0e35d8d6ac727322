// Package addon runs the gateway as a Home Assistant add-on: it takes its settings from the add-on's options,
// its broker from the Supervisor, and keeps the Supervisor's backups consistent.
package addon

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

const prefix = "REDBEE_"

// Options are those of config.yaml, as the Supervisor writes them to options.json.
type Options struct {
	Admins       []string `json:"admins"`
	SerialPort   string   `json:"serial_port"`
	MQTTURL      string   `json:"mqtt_url"`
	MQTTUsername string   `json:"mqtt_username"`
	MQTTPassword string   `json:"mqtt_password"`
	Settings     []string `json:"settings"`
}

// fixed are the settings that the option `settings` may not change, with the reason.
var fixed = map[string]string{
	"DATA_DIR":           "only /data lasts, and is in Home Assistant's backups",
	"BACKUP_DIR":         "Home Assistant's backups hold the data",
	"HTTP_LISTEN":        "choose a port under Network instead",
	"HTTP_PASSWORD":      "the add-on has no shared password, so add an account on the page",
	"HTTP_PASSWORD_FILE": "the add-on has no shared password, so add an account on the page",
	"SERIAL_PORT":        "use the option serial_port",
	"MQTT_URL":           "use the option mqtt_url",
	"MQTT_USERNAME":      "use the option mqtt_username",
	"MQTT_PASSWORD":      "use the option mqtt_password",
}

var settingName = regexp.MustCompile(`^[A-Z][A-Z_]{0,60}$`)

// ReadOptions reads them from the add-on's data folder.
func ReadOptions(dir string) (Options, error) {
	var o Options
	data, err := os.ReadFile(filepath.Join(dir, "options.json"))
	if err == nil {
		err = json.Unmarshal(data, &o)
	}
	if err != nil {
		return Options{}, fmt.Errorf("can't read the add-on's options, which Home Assistant's Supervisor writes: %w", err)
	}
	o.MQTTURL = strings.TrimSpace(o.MQTTURL)
	if !o.OwnBroker() && o.MQTTUsername+o.MQTTPassword != "" {
		return Options{}, errors.New("the options mqtt_username and mqtt_password are for a broker of your own: " +
			"set mqtt_url too, or clear them to use the Mosquitto broker app")
	}
	return o, nil
}

// OwnBroker reports whether the options name a broker, so that the Supervisor needn't be asked.
func (o Options) OwnBroker() bool { return o.MQTTURL != "" }

// Environment returns the options as the variables that config.Load reads.
func (o Options) Environment() (map[string]string, error) {
	variables := map[string]string{
		prefix + "SERIAL_PORT":   o.SerialPort,
		prefix + "MQTT_URL":      o.MQTTURL,
		prefix + "MQTT_USERNAME": o.MQTTUsername,
		prefix + "MQTT_PASSWORD": o.MQTTPassword,
		prefix + "LOG_FORMAT":    "console",
	}
	if !o.OwnBroker() {
		variables[prefix+"MQTT_URL"] = usualBroker
	}
	for i, line := range o.Settings {
		if strings.TrimSpace(line) == "" {
			continue
		}
		name, value, ok := strings.Cut(line, "=")
		name = strings.TrimPrefix(strings.ToUpper(strings.TrimSpace(name)), prefix)
		if !ok || !settingName.MatchString(name) { // the line may be a secret, so it isn't shown
			return nil, fmt.Errorf("item %d of the option settings is not NAME=value, such as HISTORY_DAYS=90", i+1)
		}
		if reason, isFixed := fixed[name]; isFixed {
			return nil, fmt.Errorf("remove %s from the option settings: %s", name, reason)
		}
		if strings.HasSuffix(name, "_FILE") && !exists(filepath.Dir(strings.Trim(value, ` "'`))) {
			return nil, fmt.Errorf("%s in the option settings names a folder that the add-on doesn't see: "+
				"put the file in /ssl, or in the add-on's own folder under app_configs, which is /config here", name)
		}
		variables[prefix+name] = value
	}
	return variables, nil
}
