// Package dial turns the settings into options for the MQTT client, and its errors into advice.
package dial

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/internal/config"
)

// ConnectTimeout covers finding the broker's name, TLS and the login together. Go waits 5 s for
// each name server that is down.
const ConnectTimeout = 20 * time.Second

const (
	writeTimeout = 5 * time.Second
	keepAlive    = 30 * time.Second
	pingTimeout  = 5 * time.Second
)

// Options returns what it takes to reach the broker once. The caller adds a client id, a will and
// handlers, and does its own reconnecting, since paho's loses and reorders messages.
// The built-in broker is sought at c.MQTTListen. Certificates are read now, so call it again
// to pick up renewed ones.
func Options(c config.Config) (*mqtt.ClientOptions, error) {
	broker, err := url.Parse(brokerURL(c))
	if err != nil || broker.Host == "" {
		return nil, fmt.Errorf("REDBEE_MQTT_URL=%q: write the broker as mqtt://host:port", c.MQTTURL)
	}
	options := mqtt.NewClientOptions().
		SetProtocolVersion(4).
		SetAutoReconnect(false).
		SetConnectRetry(false).
		SetCleanSession(true).
		SetConnectTimeout(ConnectTimeout).
		SetWriteTimeout(writeTimeout).
		SetKeepAlive(keepAlive).
		SetPingTimeout(pingTimeout).
		SetUsername(c.MQTTUsername).
		SetLogger(slog.New(slog.DiscardHandler)). // by default paho formats each debug line, and then drops it
		SetCustomOpenConnectionFn(open)
	options.Servers = []*url.URL{broker}
	if c.MQTTPassword != "" {
		// A password can't be sent without a name, and the built-in broker may take any.
		options.SetUsername(cmp.Or(c.MQTTUsername, "redbee")).SetPassword(c.MQTTPassword)
	}
	if usesTLS(broker.Scheme) {
		if options.TLSConfig, err = tlsConfig(c); err != nil {
			return nil, err
		}
	}
	return options, nil
}

func brokerURL(c config.Config) string {
	if !c.Builtin() {
		return c.MQTTURL
	}
	host, port, _ := net.SplitHostPort(c.MQTTListen)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return (&url.URL{Scheme: "mqtt", Host: net.JoinHostPort(host, port)}).String()
}

func usesTLS(scheme string) bool { return scheme == "mqtts" || scheme == "wss" }

// open dials the broker. Go sets TCP_NODELAY on each of these connections.
func open(broker *url.URL, o mqtt.ClientOptions) (conn net.Conn, err error) {
	dialer := &net.Dialer{Timeout: o.ConnectTimeout}
	switch broker.Scheme {
	case "ws", "wss":
		conn, err = mqtt.NewWebsocket(broker.String(), o.TLSConfig, o.ConnectTimeout, o.HTTPHeaders, o.WebsocketOptions)
	case "mqtts":
		conn, err = tls.DialWithDialer(dialer, "tcp", broker.Host, o.TLSConfig)
	default:
		conn, err = dialer.Dial("tcp", broker.Host)
	}
	if err != nil {
		return nil, err
	}
	return guard(conn, MaxPayload), nil
}
