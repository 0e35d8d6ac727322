package config

import (
	"fmt"
	"strings"
	"time"
)

const (
	prefix      = "REDBEE_"
	minInterval = 100 * time.Millisecond
)

// A variable is one row of the table of settings.
type variable struct {
	name     string // without the prefix
	fallback string // the default, as it would be typed
	field    field
	meaning  string
}

// A field is a variable's place in a Config.
type field struct {
	set    func(text string) error
	show   func() string
	secret bool
	exact  bool // quotes and spaces around it count
}

func bind[T any](place *T, parse func(string) (T, error)) field {
	return field{
		set:  func(text string) (err error) { *place, err = parse(text); return err },
		show: func() string { return format(*place) },
	}
}

func bindSecret(place *string) field {
	f := bind(place, parseText)
	f.secret, f.exact = true, true
	return f
}

// bindSecretURL is for an address that may hold a key. Its parser must not quote it.
func bindSecretURL(place *string, parse func(string) (string, error)) field {
	f := bind(place, parse)
	f.secret = true
	return f
}

// table is the one list of settings: Load, Default, Help and Shown all walk it.
func (c *Config) table() []variable {
	return []variable{
		{"SERIAL_PORT", "auto", bind(&c.SerialPort, parseLines),
			"Where the RedBees are: a device such as /dev/ttyUSB0, tcp://host:port for ser2net, auto for the only free FTDI adapter, or none; or up to 16 ports with commas between, each perhaps with @BAUD"},
		{"SERIAL_BAUD", "9600", bind(&c.SerialBaud, parseBaud),
			"The speed of the reader or XBee on that port"},
		{"MODE", "auto", bind(&c.Mode, oneOf("auto", "bpan", "direct")),
			"bpan for addressed readers, direct for a single one, or auto to tell from the answers"},

		{"MQTT_URL", builtin, bind(&c.MQTTURL, parseBrokerURL),
			"Your broker, as host[:port] or an mqtt, mqtts, ws or wss URL, or builtin to run one"},
		{"MQTT_USERNAME", "", bind(&c.MQTTUsername, parseText),
			"The user name for your broker, or the one that the built-in broker asks for"},
		{"MQTT_PASSWORD", "", bindSecret(&c.MQTTPassword),
			"The password for your broker, or the one that the built-in broker asks for"},
		{"MQTT_PASSWORD_FILE", "", bind(&c.MQTTPasswordFile, parsePath),
			"A file that holds the MQTT password"},
		{"MQTT_CA_FILE", "", bind(&c.MQTTCAFile, parsePath),
			"A PEM file of certificate authorities to trust besides the system's"},
		{"MQTT_CERT_FILE", "", bind(&c.MQTTCertFile, parsePath),
			"A PEM client certificate, for a broker that asks for one"},
		{"MQTT_KEY_FILE", "", bind(&c.MQTTKeyFile, parsePath),
			"That certificate's unencrypted PEM key, unless it is in the same file"},
		{"MQTT_LISTEN", "127.0.0.1:1883", bind(&c.MQTTListen, listenOn("1883")),
			"Where the built-in broker listens; beyond loopback it needs a password"},
		{"MQTT_CONTROL", "readers", bind(&c.MQTTControl, oneOf("none", "readers", "all")),
			"What MQTT clients may do: none, readers, or all, which adds the directory and the history"},
		{"BASE_TOPIC", "redbee", bind(&c.BaseTopic, parseTopic),
			"The start of every topic; two gateways on one broker need different ones"},

		{"HA_DISCOVERY", "true", bind(&c.HADiscovery, parseBool),
			"Whether to announce the readers to Home Assistant"},
		{"HA_PREFIX", "homeassistant", bind(&c.HAPrefix, parseTopic),
			"Home Assistant's discovery prefix"},
		{"HA_TAGS", "true", bind(&c.HATags, parseBool),
			"Whether swipes go to Home Assistant's Tags, where each of its users can read their numbers"},

		{"HTTP_LISTEN", "127.0.0.1:8080", bind(&c.HTTPListen, orOff(listenOn("8080"))),
			"Where the web pages and the API listen, or off; beyond loopback they need a password"},
		{"HTTP_PASSWORD", "", bindSecret(&c.HTTPPassword),
			"The password for the web pages, the API and the subcommands that call it"},
		{"HTTP_PASSWORD_FILE", "", bind(&c.HTTPPasswordFile, parsePath),
			"A file that holds the HTTP password"},
		{"HTTP_HOSTS", "", bind(&c.HTTPHosts, parseHosts),
			"More host names to answer to without a password, such as a proxy's, with commas between"},
		{"HTTP_URL", "", bind(&c.HTTPURL, parsePageURL),
			"The page's address as users reach it, for links from Home Assistant and notifications"},

		{"MEMBERS_URL", "", bindSecretURL(&c.MembersURL, parseMembersURL),
			"The http(s) address of a member list to import and keep current"},
		{"MEMBERS_TOKEN", "", bindSecret(&c.MembersToken),
			"A token for that address, sent as Bearer"},
		{"MEMBERS_TOKEN_FILE", "", bind(&c.MembersTokenFile, parsePath),
			"A file that holds that token"},
		{"MEMBERS_INTERVAL", "5m", bind(&c.MembersInterval, durationFrom(minInterval)),
			"The time between fetches of the member list"},

		{"NOTIFY_URL", "", bindSecretURL(&c.NotifyURL, parseNotifyURL),
			"An address that gets a POST for each alarm, each new problem and each problem's end"},
		{"NOTIFY_FORMAT", "text", bind(&c.NotifyFormat, oneOf("text", "json")),
			"text for ntfy, or json for the webhooks of Slack, Discord and Home Assistant"},

		{"PING_INTERVAL", "5m", bind(&c.PingInterval, durationFrom(minInterval)),
			"The time between searches for new readers"},
		{"CHECK_INTERVAL", "60s", bind(&c.CheckInterval, durationFrom(minInterval)),
			"How long a reader may be silent before it is asked whether it is there"},
		{"HOLD_TIME", "2.5s", bind(&c.HoldTime, durationFrom(0)),
			"How long a resting tag must be silent to count as lifted; 0 publishes every packet"},
		{"LATE_AFTER", "10s", bind(&c.LateAfter, durationFrom(minInterval)),
			"The age at which an event goes to late/ instead of events/"},

		{"DATA_DIR", stateFolder(), bind(&c.DataDir, parsePath),
			"The folder of the database"},
		{"HISTORY_DAYS", "365", bind(&c.HistoryDays, parseDays),
			"How many days of events and of the audit to keep"},
		{"BACKUP_DIR", "", bind(&c.BackupDir, parsePath),
			"A folder that gets a backup on each day that something changed"},
		{"CLOCK_TRUSTED", "false", bind(&c.ClockTrusted, parseBool),
			"Whether to trust a clock that nothing synchronises, because it has a clock chip"},

		{"CAPTURE_FILE", "", bind(&c.CaptureFile, parsePath),
			"A file to record the serial traffic in, tag numbers included"},
		{"LOG_LEVEL", "info", bind(&c.LogLevel, oneOf("trace", "debug", "info", "warn", "error")),
			"trace, debug, info, warn or error"},
		{"LOG_FORMAT", "auto", bind(&c.LogFormat, oneOf("auto", "console", "json")),
			"console, json, or auto for console on a terminal and json elsewhere"},
	}
}

// Default returns the settings of an empty environment.
func Default() Config {
	var c Config
	for _, v := range c.table() {
		if v.fallback == "" {
			continue
		}
		if err := v.field.set(v.fallback); err != nil {
			panic(fmt.Sprintf("the default of %s: %v", v.name, err))
		}
	}
	return c
}

// Help lists every setting with its default and meaning, under no heading.
func Help() string {
	var help strings.Builder
	for _, v := range new(Config).table() {
		fmt.Fprintf(&help, "  %s%s", prefix, v.name)
		if v.fallback != "" {
			fmt.Fprintf(&help, " (default %s)", v.fallback)
		}
		fmt.Fprintf(&help, "\n      %s\n", v.meaning)
	}
	return help.String()
}

// A Setting is one variable as it is shown to a person.
type Setting struct {
	Name    string `json:"name"`    // with its REDBEE_ prefix
	Value   string `json:"value"`   // with any secret masked
	Meaning string `json:"meaning"` // what it is for
	Default bool   `json:"default"` // it has not been set
}

// Shown lists the settings in force, with passwords masked.
func (c Config) Shown() []Setting {
	standard := Default()
	defaults := standard.table()
	shown := make([]Setting, len(defaults))
	for i, v := range c.table() {
		value := v.field.show()
		shown[i] = Setting{prefix + v.name, value, v.meaning, value == defaults[i].field.show()}
		if v.field.secret && value != "" {
			shown[i].Value = "********"
		}
	}
	return shown
}

// format writes a value as it would be typed.
func format(value any) string {
	switch value := value.(type) {
	case []string:
		return strings.Join(value, ",")
	case time.Duration:
		return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(value.String())
	}
	return fmt.Sprint(value)
}
