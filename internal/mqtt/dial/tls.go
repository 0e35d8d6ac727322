package dial

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/redbee-rfid/redbee/internal/config"
)

const maxPEMBytes = 4 << 20

// padding is what pasting and joining files leave at the start of a PEM line.
var padding = regexp.MustCompile(`(?m)^[ \t\x{FEFF}]+`)

func tlsConfig(c config.Config) (*tls.Config, error) {
	settings := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.MQTTCAFile != "" {
		roots, err := loadRoots(c.MQTTCAFile)
		if err != nil {
			return nil, err
		}
		settings.RootCAs = roots
	}
	if c.MQTTCertFile != "" {
		certificate, err := loadCertificate(c.MQTTCertFile, c.MQTTKeyFile)
		if err != nil {
			return nil, err
		}
		settings.Certificates = []tls.Certificate{certificate}
	}
	return settings, nil
}

func loadRoots(path string) (*x509.CertPool, error) {
	file, err := readPEM("REDBEE_MQTT_CA_FILE", path)
	if err != nil {
		return nil, err
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM(file.text) {
		return nil, file.fault("it holds no PEM certificate; name the certificate authority's, which starts with -----BEGIN CERTIFICATE-----")
	}
	return roots, nil
}

func loadCertificate(certPath, keyPath string) (none tls.Certificate, err error) {
	cert, err := readPEM("REDBEE_MQTT_CERT_FILE", certPath)
	if err != nil {
		return none, err
	}
	key := cert
	if keyPath != "" {
		if key, err = readPEM("REDBEE_MQTT_KEY_FILE", keyPath); err != nil {
			return none, err
		}
	}
	const certMark, keyMark = "BEGIN CERTIFICATE-----", "PRIVATE KEY-----"
	switch {
	case !cert.holds(certMark) && key.holds(certMark):
		return none, errors.New("REDBEE_MQTT_CERT_FILE and REDBEE_MQTT_KEY_FILE are the wrong way round: swap them")
	case !cert.holds(certMark):
		return none, cert.fault("it holds no PEM certificate; name a file that starts with -----BEGIN CERTIFICATE-----")
	case !key.holds(keyMark):
		return none, key.fault("it holds no PEM private key; set REDBEE_MQTT_KEY_FILE to the certificate's key")
	case key.holds("BEGIN ENCRYPTED"), key.holds("4,ENCRYPTED"):
		return none, key.fault("the key has a passphrase; make a copy without one: openssl pkey -in OLD.key -out NEW.key")
	}
	pair, err := tls.X509KeyPair(cert.text, key.text)
	if err != nil {
		return none, cert.fault(fmt.Sprintf("%v; set REDBEE_MQTT_KEY_FILE to the key that this certificate was made for", err))
	}
	return pair, nil
}

// A pemFile knows its setting, for errors.
type pemFile struct {
	setting, path string
	text          []byte
}

func (f pemFile) holds(mark string) bool { return bytes.Contains(f.text, []byte(mark)) }

func (f pemFile) fault(advice string) error {
	return fmt.Errorf("%s=%q: %s", f.setting, f.path, advice)
}

func readPEM(setting, path string) (pemFile, error) {
	f := pemFile{setting: setting, path: path}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrPermission) {
		return f, f.fault("no permission; make the file readable for the user that runs redbee")
	} else if err != nil {
		return f, f.fault("no such file; check the path, and in a container mount the file")
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxPEMBytes+1))
	if err != nil || len(text) > maxPEMBytes {
		return f, f.fault(fmt.Sprintf("name a PEM file of at most %d MiB, not a folder", maxPEMBytes>>20))
	}
	f.text = padding.ReplaceAll(text, nil)
	return f, nil
}
