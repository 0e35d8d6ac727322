package dial

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"os/user"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/mqtt/broker"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

func program(t *testing.T, name string) string {
	t.Helper()
	for _, place := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(place); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed", name)
	}
	t.Skipf("%s is not installed", name)
	return ""
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener
}

// startMosquitto runs a broker for doors:secret with the named listeners, and returns their addresses.
func startMosquitto(t *testing.T, listeners map[string]string) map[string]string {
	t.Helper()
	passwords := writeFile(t, "")
	must(t, exec.Command(program(t, "mosquitto_passwd"), "-b", passwords, "doors", "secret").Run())
	me, err := user.Current()
	must(t, err)
	settings := fmt.Sprintf("user %s\npassword_file %s\n", me.Username, passwords)
	addresses := map[string]string{}
	for name, lines := range listeners {
		addresses[name], err = testutil.Address()
		must(t, err)
		settings += fmt.Sprintf("listener %s 127.0.0.1\nsocket_domain ipv4\n%s\n", strings.TrimPrefix(addresses[name], "127.0.0.1:"), lines)
	}

	server := exec.CommandContext(t.Context(), program(t, "mosquitto"), "-c", writeFile(t, settings))
	log, err := server.StderrPipe()
	must(t, err)
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // it is killed when the test ends
	var said []string
	for lines := bufio.NewScanner(log); lines.Scan(); said = append(said, lines.Text()) {
		if strings.HasSuffix(lines.Text(), " running") {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return addresses
		}
	}
	t.Fatalf("mosquitto did not start: %q", said)
	return nil
}

func connect(t *testing.T, c config.Config) (mqtt.Client, error) {
	t.Helper()
	options, err := Options(c)
	must(t, err)
	client := mqtt.NewClient(options)
	token := client.Connect()
	if token.Wait(); token.Error() == nil {
		t.Cleanup(func() { client.Disconnect(100) })
	}
	return client, token.Error()
}

// roundTrip retains a payload of the given size, and returns the size that is replayed.
func roundTrip(t *testing.T, client mqtt.Client, size int) int {
	t.Helper()
	token := client.Publish(t.Name(), 1, true, make([]byte, size))
	token.Wait()
	must(t, token.Error())
	sizes := make(chan int, 2)
	client.Subscribe(t.Name(), 1, func(_ mqtt.Client, m mqtt.Message) { sizes <- len(m.Payload()) })
	select {
	case size := <-sizes:
		return size
	case <-time.After(time.Minute):
		t.Fatal("no message came back")
		return 0
	}
}

func TestAgainstMosquitto(t *testing.T) {
	ca := newIdentity(t, "authority", nil)
	server, member := newIdentity(t, "broker", ca), newIdentity(t, "gateway", ca)
	forged := newIdentity(t, "gateway", newIdentity(t, "authority", nil))
	secure := fmt.Sprintf("cafile %s\ncertfile %s\nkeyfile %s\n", ca.certFile, server.certFile, server.keyFile)
	at := startMosquitto(t, map[string]string{
		"plain": "", "tls": secure, "mutual": secure + "require_certificate true",
		"ws": "protocol websockets", "wss": secure + "protocol websockets",
	})
	closed := listen(t)
	closed.Close()

	showing := func(id *identity) func(*config.Config) {
		return func(c *config.Config) { c.MQTTCertFile, c.MQTTKeyFile = id.certFile, id.keyFile }
	}
	for name, tc := range map[string]struct {
		url    string
		change func(*config.Config)
		advice string // empty if it connects
	}{
		"plain":              {url: "mqtt://" + at["plain"]},
		"tls":                {url: "mqtts://" + at["tls"]},
		"client certificate": {url: "mqtts://" + at["mutual"], change: showing(member)},
		"ws":                 {url: "ws://" + at["ws"]},
		"wss":                {url: "wss://" + at["wss"] + "/mqtt"},
		"wrong password":     {"mqtt://" + at["plain"], func(c *config.Config) { c.MQTTPassword = "x" }, "wrong user name or password"},
		"no login":           {"mqtt://" + at["plain"], func(c *config.Config) { c.MQTTUsername, c.MQTTPassword = "", "" }, "wants a user name"},
		"unknown authority":  {"mqtts://" + at["tls"], func(c *config.Config) { c.MQTTCAFile = "" }, "REDBEE_MQTT_CA_FILE"},
		"other name":         {"mqtts://" + strings.Replace(at["tls"], "127.0.0.1", "localhost", 1), nil, `for "127.0.0.1", not for localhost`},
		"no certificate":     {"mqtts://" + at["mutual"], nil, "wants a client certificate"},
		"forged certificate": {"mqtts://" + at["mutual"], showing(forged), "refused the client certificate"},
		"tls to plain":       {"mqtts://" + at["plain"], nil, "TLS port"},
		"plain to tls":       {"mqtt://" + at["tls"], nil, "mqtts"},
		"ws to plain":        {"ws://" + at["plain"], nil, "mqtt://"},
		"refused":            {"mqtt://" + closed.Addr().String(), nil, "start it"},
	} {
		t.Run(name, func(t *testing.T) {
			c := config.Config{MQTTURL: tc.url, MQTTUsername: "doors", MQTTPassword: "secret", MQTTCAFile: ca.certFile}
			if tc.change != nil {
				tc.change(&c)
			}
			client, err := connect(t, c)
			switch {
			case err != nil:
				if got := explain(c, err, false); tc.advice == "" || !strings.Contains(got, tc.advice) {
					t.Errorf("got %q for %q, want %q", got, err, tc.advice)
				}
			case tc.advice != "":
				t.Error("it connected")
			case roundTrip(t, client, 100_000) != 100_000:
				t.Error("the payload changed")
			}
		})
	}

	t.Run("retained giant", func(t *testing.T) {
		client, err := connect(t, config.Config{MQTTURL: "mqtt://" + at["plain"], MQTTUsername: "doors", MQTTPassword: "secret"})
		must(t, err)
		if got := roundTrip(t, client, MaxPayload+100_000); got != MaxPayload+1 {
			t.Errorf("got %d bytes", got)
		}
		t.Run("next message", func(t *testing.T) {
			if got := roundTrip(t, client, 5); got != 5 {
				t.Errorf("got %d bytes", got)
			}
		})
	})
}

func TestBuiltInBrokerWithAPasswordAlone(t *testing.T) {
	b, err := broker.Start(broker.Options{Listen: "127.0.0.1:0", Password: "secret"})
	must(t, err)
	t.Cleanup(func() { b.Close() })
	_, err = connect(t, config.Config{MQTTURL: "builtin", MQTTListen: strings.Replace(b.Addr(), "127.0.0.1", "0.0.0.0", 1), MQTTPassword: "secret"})
	must(t, err)
}

func TestExplainWithoutABroker(t *testing.T) {
	t.Parallel()
	silent := listen(t)
	c := config.Config{MQTTURL: "mqtt://" + silent.Addr().String()}
	options, err := Options(c)
	must(t, err)
	token := mqtt.NewClient(options.SetConnectTimeout(time.Second)).Connect()
	token.Wait()
	timedOut := token.Error()
	silent.Close()
	_, refused := connect(t, c)
	for want, err := range map[string]error{
		"does not answer":         timedOut,
		"is the container itself": refused,
		"cannot be found":         &net.OpError{Op: "dial", Err: &net.DNSError{IsNotFound: true}},
	} {
		if got := explain(c, err, true); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestExplainANameThatIsNotFound(t *testing.T) {
	for _, tc := range []struct {
		host   string
		lookup net.DNSError
		want   string
	}{
		{"homeassistant.local", net.DNSError{IsNotFound: true}, "doesn't use mDNS"},
		{"HA.Local.", net.DNSError{IsTimeout: true}, "doesn't use mDNS"},
		{"local.example.org", net.DNSError{IsTimeout: true}, "no name server answers"},
	} {
		got := explain(config.Config{MQTTURL: "mqtt://" + tc.host + ":1883"}, &net.OpError{Op: "dial", Err: &tc.lookup}, false)
		if !strings.Contains(got, tc.want) {
			t.Errorf("%s: got %q, want %q", tc.host, got, tc.want)
		}
	}
}
