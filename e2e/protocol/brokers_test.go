//go:build e2e

package protocol

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const password = "correct horse"

type identity struct {
	certificate       *x509.Certificate
	key               *ecdsa.PrivateKey
	certFile, keyFile string
}

// newIdentity makes a certificate for 127.0.0.1, or without a signer an authority.
func newIdentity(t *testing.T, name string, signer *identity) *identity {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	rig.Must(t, err)
	id := &identity{key: key, certificate: &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IsCA: signer == nil, BasicConstraintsValid: true,
	}}
	if signer == nil {
		signer = id
	}
	certDER, err := x509.CreateCertificate(rand.Reader, id.certificate, signer.certificate, key.Public(), signer.key)
	rig.Must(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	rig.Must(t, err)
	id.certFile = rig.WriteFile(t, "cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER})))
	id.keyFile = rig.WriteFile(t, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})))
	return id
}

// startGuardedBroker adds a listener for the gateway, and a password that the broker checks if one is given.
func startGuardedBroker(t *testing.T, lines string) (broker *rig.Broker, address string) {
	t.Helper()
	passwords := rig.WriteFile(t, "passwords", "")
	rig.Must(t, exec.Command(rig.Need(t, "mosquitto_passwd"), "-b", passwords, "doors", password).Run())
	address = rig.FreeAddress(t)
	host, port, _ := net.SplitHostPort(address)
	return rig.StartBroker(t, "password_file "+passwords, "listener "+port+" "+host, "socket_domain ipv4", lines), address
}

func TestWaysToABroker(t *testing.T) {
	t.Parallel()
	ca := newIdentity(t, "authority", nil)
	server, client := newIdentity(t, "broker", ca), newIdentity(t, "gateway", ca)
	secure := "cafile " + ca.certFile + "\ncertfile " + server.certFile + "\nkeyfile " + server.keyFile + "\n"
	mutual, login, trust := secure+"require_certificate true", "REDBEE_MQTT_PASSWORD="+password, "REDBEE_MQTT_CA_FILE="+ca.certFile
	for name, way := range map[string]struct {
		scheme, listener string
		settings         []string
		complaint        string // empty if it connects
	}{
		"password":           {"", "", []string{login}, ""},
		"password file":      {"tcp://", "", []string{"REDBEE_MQTT_PASSWORD_FILE=" + rig.WriteFile(t, "password", password+"\n")}, ""},
		"tls":                {"mqtts://", secure, []string{login, trust}, ""},
		"client certificate": {"ssl://", mutual, []string{login, trust, "REDBEE_MQTT_CERT_FILE=" + client.certFile, "REDBEE_MQTT_KEY_FILE=" + client.keyFile}, ""},
		"websocket":          {"ws://", "protocol websockets", []string{login}, ""},
		"websocket with tls": {"wss://", secure + "protocol websockets", []string{login, trust}, ""},
		"wrong password":     {"mqtt://", "", []string{login + "s"}, "REDBEE_MQTT_PASSWORD"},
		"unknown authority":  {"mqtts://", secure, []string{login}, "REDBEE_MQTT_CA_FILE"},
		"no certificate":     {"mqtts://", mutual, []string{login, trust}, "REDBEE_MQTT_CERT_FILE"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			broker, address := startGuardedBroker(t, way.listener)
			u, readers := newUser(t, broker.Client), rig.StartReaders(t, sim.Config{Readers: rig.BPAN(5)})
			gateway := rig.StartGateway(t, append(way.settings, readers.Setting(), "REDBEE_MQTT_USERNAME=doors", "REDBEE_MQTT_URL="+way.scheme+address)...)
			if way.complaint == "" {
				u.mainJob(readers, 5)
				broker.WaitOutput("u'doors'")
			} else {
				gateway.WaitLog(way.complaint)
				u.count("redbee/#", 0)
			}
			equal(t, "the log has the password", strings.Contains(gateway.Log(), password), false)
		})
	}
}

func TestTheBuiltInBroker(t *testing.T) {
	t.Parallel()
	for _, version := range []string{"mqttv311", "mqttv5"} {
		t.Run(version, func(t *testing.T) {
			t.Parallel()
			readers := rig.StartReaders(t, sim.Config{Readers: rig.Direct(1)})
			client := rig.StartGateway(t, readers.Setting(), "REDBEE_MQTT_PASSWORD="+password).Builtin()
			client.Flags = []string{"-V", version, "-u", "doors", "-P", password}
			u := newUser(t, client)
			u.mainJob(readers, 1)
			equal(t, "the status is retained", client.Subscribe(t, "redbee/1/status").Wait("#", "online").Retained, true)

			host, port, _ := net.SplitHostPort(client.Address)
			stranger := rig.Run(t, exec.Command(rig.Need(t, "mosquitto_pub"), "-V", version, "-h", host, "-p", port, "-t", "redbee/1/cmd", "-m", "sio 1:1"))
			equal(t, "a client without the password is refused", stranger.Status != 0, true)
			u.expect(1, "did", "1")
			equal(t, "on the wire", changes(readers, 1), "sio 2:1")
		})
	}
}
