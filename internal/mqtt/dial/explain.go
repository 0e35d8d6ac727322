package dial

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"strings"
	"syscall"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"github.com/gorilla/websocket"

	"github.com/redbee-rfid/redbee/internal/config"
)

// Windows has its own numbers for these.
const (
	windowsReset   = syscall.Errno(10054)
	windowsRefused = syscall.Errno(10061)
)

// Explain turns the error of a connect into one line with its fix. The line reads the same
// for as long as the cause lasts, so a caller can log it once.
func Explain(c config.Config, err error) string { return explain(c, err, inContainer()) }

func explain(c config.Config, err error, contained bool) string {
	broker, parseErr := url.Parse(brokerURL(c))
	if parseErr != nil {
		return err.Error()
	}
	for _, advice := range []string{loginAdvice(c, err), tlsAdvice(c, err), networkAdvice(c, broker, err, contained)} {
		if advice != "" {
			return fmt.Sprintf("the broker at %s %s", broker, advice)
		}
	}
	return err.Error()
}

func loginAdvice(c config.Config, err error) string {
	refused := isAny(err, packets.ErrorRefusedBadUsernameOrPassword, packets.ErrorRefusedNotAuthorised)
	switch {
	case refused && c.MQTTUsername == "" && c.MQTTPassword == "":
		return "wants a user name and password: set REDBEE_MQTT_USERNAME and REDBEE_MQTT_PASSWORD"
	case refused:
		return "refused the login, wrong user name or password: check REDBEE_MQTT_USERNAME and REDBEE_MQTT_PASSWORD"
	case errors.Is(err, packets.ErrorRefusedIDRejected):
		return "refused the client id, which comes from REDBEE_BASE_TOPIC: allow it on the broker, or use a short, plain base topic"
	case errors.Is(err, packets.ErrorRefusedBadProtocolVersion):
		return "does not speak MQTT 3.1.1: turn that version on in its settings"
	case errors.Is(err, packets.ErrorRefusedServerUnavailable):
		return "says that it is unavailable: look in its log"
	}
	return ""
}

func tlsAdvice(c config.Config, err error) string {
	var (
		mismatch x509.HostnameError
		invalid  x509.CertificateInvalidError
	)
	// Go has no type for the other side's alert.
	alerted := strings.Contains(err.Error(), "remote error: tls:")
	switch {
	case errors.As(err, &mismatch):
		return mismatchAdvice(mismatch)
	case errors.As(err, &invalid) && invalid.Reason == x509.Expired:
		return "has a certificate that has expired or is not yet valid: check this machine's clock, then renew the certificate"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return "has a certificate from an unknown authority, or one unfit for a server: set REDBEE_MQTT_CA_FILE to the CA certificate that signed it"
	case errors.As(err, new(tls.RecordHeaderError)):
		return "does not speak TLS on that port: use its TLS port, usually 8883, or mqtt:// or ws:// in REDBEE_MQTT_URL"
	case alerted && strings.Contains(err.Error(), "protocol version"):
		return "offers no TLS 1.2 or later: turn that on in its settings"
	case alerted && c.MQTTCertFile == "":
		return "wants a client certificate, or else refused the TLS handshake: set REDBEE_MQTT_CERT_FILE and REDBEE_MQTT_KEY_FILE"
	case alerted:
		return "refused the client certificate: set REDBEE_MQTT_CERT_FILE to a valid one from an authority that the broker trusts"
	}
	return ""
}

func mismatchAdvice(mismatch x509.HostnameError) string {
	names := mismatch.Certificate.DNSNames
	for _, ip := range mismatch.Certificate.IPAddresses {
		names = append(names[:len(names):len(names)], ip.String())
	}
	if len(names) == 0 {
		return fmt.Sprintf("has a certificate that names no host: make it again with %s as a subjectAltName", mismatch.Host)
	}
	return fmt.Sprintf("has a certificate for %.200q, not for %s: use that name in REDBEE_MQTT_URL", strings.Join(names, ", "), mismatch.Host)
}

func networkAdvice(c config.Config, broker *url.URL, err error, contained bool) string {
	var network net.Error
	refused := isAny(err, syscall.ECONNREFUSED, windowsRefused)
	hungUp := isAny(err, io.EOF, io.ErrUnexpectedEOF, syscall.ECONNRESET, syscall.EPIPE, windowsReset)
	local := broker.Hostname() == "localhost" || net.ParseIP(broker.Hostname()).IsLoopback()
	lookup, unresolved := errors.AsType[*net.DNSError](err)
	switch {
	case unresolved && strings.HasSuffix(strings.ToLower(strings.TrimSuffix(broker.Hostname(), ".")), ".local"):
		return "has a .local name, which the gateway can't look up, since it doesn't use mDNS: put the IP address in REDBEE_MQTT_URL"
	case unresolved && (lookup.IsTimeout || lookup.IsTemporary):
		return "has a host name that cannot be found, since no name server answers: check the network, or put the IP address in REDBEE_MQTT_URL"
	case unresolved:
		return "has a host name that cannot be found: correct REDBEE_MQTT_URL, or use the IP address"
	case refused && c.Builtin():
		return "refused the connection: it is the built-in one, so start the gateway"
	case refused && local && contained:
		return "refused the connection: in a container, localhost is the container itself, " +
			"so put the host's IP address or the broker's service name in REDBEE_MQTT_URL"
	case refused:
		return "refused the connection: start it, check that it listens on the network, and check the port in REDBEE_MQTT_URL"
	case errors.Is(err, websocket.ErrBadHandshake):
		return "refused the WebSocket: check the path in REDBEE_MQTT_URL, which is often /mqtt"
	case errors.Is(err, errNotMQTT), strings.Contains(err.Error(), "malformed HTTP"):
		return "answers in another protocol: check the scheme (mqtt, mqtts, ws, wss) and the port in REDBEE_MQTT_URL"
	case hungUp && usesTLS(broker.Scheme):
		return "hung up: check that the port in REDBEE_MQTT_URL is its TLS port, and whether it wants a client certificate in REDBEE_MQTT_CERT_FILE"
	case hungUp && broker.Scheme == "ws":
		return "hung up: if that port is not for plain WebSockets, start REDBEE_MQTT_URL with mqtt://, mqtts:// or wss://"
	case hungUp:
		return "hung up: if that port is for TLS or WebSockets, start REDBEE_MQTT_URL with mqtts://, ws:// or wss://"
	case errors.As(err, &network), errors.Is(err, os.ErrDeadlineExceeded):
		// Timeouts and "no route" take turns while a host is off, so they share a sentence.
		return "does not answer: check that it is on and on the network, that no firewall is between, and check REDBEE_MQTT_URL"
	}
	return ""
}

func isAny(err error, targets ...error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}

func inContainer() bool {
	for _, mark := range []string{"/.dockerenv", "/run/.containerenv"} {
		if _, err := os.Stat(mark); err == nil {
			return true
		}
	}
	return false
}
