package config

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"time"

	"github.com/kelseyhightower/envconfig"
)

// Load reads the environment. An error is one line that names the variable and the fix.
// Warnings come with an error too, since a misspelt name may be its cause.
func Load() (Config, []string, error) {
	c := Default()
	table := c.table()
	warnings := unknownNames(table)
	typed, err := readEnvironment(table)
	if err != nil {
		return Config{}, warnings, err
	}

	var fromURL login
	for _, v := range table {
		text := tidy(typed[v.name])
		if v.field.exact {
			text = strings.TrimRight(typed[v.name], "\r\n")
			if text != tidy(text) {
				warnings = append(warnings, prefix+v.name+" has quotes or spaces around it, which count as part of the password")
			}
		}
		if text == "" {
			continue
		}
		if v.name == "MQTT_URL" {
			text, fromURL = cutLogin(text) // first, so that no error can show the password
		}
		if err := v.field.set(text); err != nil {
			if v.field.secret || strings.Contains(text, "@") {
				return Config{}, warnings, fmt.Errorf("%s%s: %w", prefix, v.name, err)
			}
			return Config{}, warnings, fmt.Errorf("%s%s=%.80q: %w", prefix, v.name, text, err)
		}
	}

	for _, err := range []error{
		readPassword("HTTP_PASSWORD", &c.HTTPPassword, c.HTTPPasswordFile),
		readPassword("MQTT_PASSWORD", &c.MQTTPassword, c.MQTTPasswordFile),
		readPassword("MEMBERS_TOKEN", &c.MembersToken, c.MembersTokenFile),
		c.adoptLogin(fromURL),
		c.checkBroker(),
		checkZone(os.Getenv("TZ")),
	} {
		if err != nil {
			return Config{}, warnings, err
		}
	}
	return c, warnings, nil
}

// readEnvironment has envconfig fill a struct made from the table. Its fields are strings, because
// envconfig refuses an empty number, and its tags are whole names, because a tag is also read unprefixed.
func readEnvironment(table []variable) (map[string]string, error) {
	fields := make([]reflect.StructField, len(table))
	for i, v := range table {
		tag := fmt.Sprintf("envconfig:%q", prefix+v.name)
		fields[i] = reflect.StructField{Name: v.name, Type: reflect.TypeFor[string](), Tag: reflect.StructTag(tag)}
	}
	spec := reflect.New(reflect.StructOf(fields))
	if err := envconfig.Process("", spec.Interface()); err != nil {
		return nil, fmt.Errorf("read the environment: %w", err)
	}
	typed := make(map[string]string, len(table))
	for i, v := range table {
		typed[v.name] = spec.Elem().Field(i).String()
	}
	return typed, nil
}

// tidy drops what env files leave around a value: spaces, a CR, and the quotes that Docker keeps.
func tidy(text string) string {
	text = strings.TrimSpace(text)
	if n := len(text); n >= 2 && text[0] == text[n-1] && (text[0] == '"' || text[0] == '\'') {
		return strings.TrimSpace(text[1 : n-1])
	}
	return text
}

// checkBroker refuses broker settings that would silently have no effect.
func (c *Config) checkBroker() error {
	hasTLSFiles := c.MQTTCAFile+c.MQTTCertFile+c.MQTTKeyFile != ""
	encrypted := strings.HasPrefix(c.MQTTURL, "mqtts:") || strings.HasPrefix(c.MQTTURL, "wss:")
	switch {
	case hasTLSFiles && !encrypted:
		return fmt.Errorf("REDBEE_MQTT_URL=%s does not use TLS: name a broker with mqtts:// or wss://, "+
			"or unset REDBEE_MQTT_CA_FILE, REDBEE_MQTT_CERT_FILE and REDBEE_MQTT_KEY_FILE", c.MQTTURL)
	case c.MQTTKeyFile != "" && c.MQTTCertFile == "":
		return errors.New("REDBEE_MQTT_KEY_FILE needs its certificate: set REDBEE_MQTT_CERT_FILE too")
	case !c.Builtin() && c.MQTTPassword != "" && c.MQTTUsername == "":
		return errors.New("REDBEE_MQTT_PASSWORD cannot be sent without a user name: set REDBEE_MQTT_USERNAME too")
	}
	return nil
}

// checkZone refuses a TZ that Go would silently take for UTC, which would shift every schedule.
func checkZone(tz string) error {
	name := strings.TrimPrefix(tz, ":")
	var err error
	switch {
	case name == "UTC0":
	case strings.HasPrefix(name, "/"):
		var data []byte
		if data, err = os.ReadFile(name); err == nil {
			_, err = time.LoadLocationFromTZData(name, data)
		}
	default:
		_, err = time.LoadLocation(name)
	}
	if err != nil {
		return fmt.Errorf("TZ=%.80q: no such time zone; write a name such as Europe/London, with its capitals and no quotes", tz)
	}
	return nil
}
