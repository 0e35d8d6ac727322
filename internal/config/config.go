// Package config reads Redbee's settings from the environment.
package config

import (
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/term"
)

const (
	builtin = "builtin"
	off     = "off"
)

// Config holds every setting, checked and in one spelling. docs/settings.md gives their meanings.
type Config struct {
	SerialPort string // "auto", a device, or tcp://host:port
	SerialBaud int
	Mode       string // "auto", "bpan" or "direct"

	MQTTURL          string // "builtin", or (mqtt|mqtts|ws|wss)://host:port[/path] with no credentials
	MQTTUsername     string
	MQTTPassword     string // MQTTPasswordFile is already read into it
	MQTTPasswordFile string
	MQTTCAFile       string
	MQTTCertFile     string
	MQTTKeyFile      string
	MQTTListen       string // host:port
	MQTTControl      string // "none", "readers" or "all"
	BaseTopic        string

	HADiscovery bool
	HAPrefix    string
	HATags      bool

	HTTPListen       string // host:port, or "off"
	HTTPPassword     string // HTTPPasswordFile is already read into it
	HTTPPasswordFile string
	HTTPHosts        []string // in lower case, without ports
	HTTPURL          string   // ends in a slash, or is empty

	MembersURL       string
	MembersToken     string // MembersTokenFile is already read into it
	MembersTokenFile string
	MembersInterval  time.Duration

	NotifyURL    string
	NotifyFormat string // "text" or "json"

	PingInterval  time.Duration
	CheckInterval time.Duration
	HoldTime      time.Duration
	LateAfter     time.Duration

	DataDir      string
	HistoryDays  int
	BackupDir    string
	ClockTrusted bool

	CaptureFile string
	LogLevel    string // "trace", "debug", "info", "warn" or "error"
	LogFormat   string // "auto", "console" or "json"
}

// Builtin reports whether the gateway runs a broker of its own.
func (c Config) Builtin() bool { return c.MQTTURL == builtin }

// CheckListeners refuses to serve the network without a password. It is not part of Load,
// because subcommands that listen on nothing load the settings too.
func (c Config) CheckListeners() error {
	if c.Builtin() && c.MQTTPassword == "" && !isLoopback(c.MQTTListen) {
		return fmt.Errorf("REDBEE_MQTT_LISTEN=%s opens the built-in broker to the network with no password: "+
			"set REDBEE_MQTT_PASSWORD, or set REDBEE_MQTT_URL to use your own broker", c.MQTTListen)
	}
	if c.HTTPListen != off && c.HTTPPassword == "" && !isLoopback(c.HTTPListen) {
		return fmt.Errorf("REDBEE_HTTP_LISTEN=%s opens the web pages to the network with no password: "+
			"set REDBEE_HTTP_PASSWORD, or listen on 127.0.0.1", c.HTTPListen)
	}
	return nil
}

func isLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	return err == nil && (host == "localhost" || net.ParseIP(host).IsLoopback())
}

// Logger returns a logger of the set level and format. Goroutines may share it, whatever w is.
func (c Config) Logger(w io.Writer) zerolog.Logger {
	level, err := zerolog.ParseLevel(c.LogLevel)
	if err != nil || level == zerolog.NoLevel {
		level = zerolog.InfoLevel
	}
	file, isFile := w.(interface{ Fd() uintptr })
	terminal := isFile && term.IsTerminal(int(file.Fd()))
	if c.LogFormat == "console" || c.LogFormat == "auto" && terminal {
		w = zerolog.ConsoleWriter{Out: w, TimeFormat: time.TimeOnly, NoColor: !terminal || os.Getenv("NO_COLOR") != ""}
	}
	return zerolog.New(zerolog.SyncWriter(w)).Level(level).With().Timestamp().Logger()
}
