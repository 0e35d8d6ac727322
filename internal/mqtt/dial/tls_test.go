package dial

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/config"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// An identity is a certificate for 127.0.0.1 and its key.
type identity struct {
	certificate       *x509.Certificate
	key               *ecdsa.PrivateKey
	certPEM, keyPEM   string
	certFile, keyFile string
}

// newIdentity makes an authority if there is no signer.
func newIdentity(t *testing.T, name string, signer *identity) *identity {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	id := &identity{key: key, certificate: &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{{127, 0, 0, 1}},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IsCA: signer == nil, BasicConstraintsValid: true,
	}}
	if signer == nil {
		signer = id
	}
	certDER, err := x509.CreateCertificate(rand.Reader, id.certificate, signer.certificate, key.Public(), signer.key)
	must(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	id.certPEM = string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}))
	id.keyPEM = string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}))
	id.certFile, id.keyFile = writeFile(t, id.certPEM), writeFile(t, id.keyPEM)
	return id
}

func TestCertificateFiles(t *testing.T) {
	id, other := newIdentity(t, "one", nil), newIdentity(t, "other", nil)
	windows := func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") }
	both := writeFile(t, windows(id.keyPEM)+windows(id.certPEM))
	for _, tc := range []struct{ ca, cert, key, want string }{
		{ca: writeFile(t, windows(id.certPEM)), cert: both, want: "<nil>"},
		{ca: writeFile(t, "  "+strings.ReplaceAll(id.certPEM, "\n", "\n  ")), want: "<nil>"},
		{ca: id.keyFile, want: "no PEM certificate"},
		{ca: id.certFile + ".typo", want: "no such file"},
		{ca: t.TempDir(), want: "not a folder"},
		{cert: id.keyFile, key: id.certFile, want: "swap them"},
		{cert: id.certFile, want: "no PEM private key"},
		{cert: id.certFile, key: other.keyFile, want: "does not match"},
		{cert: id.certFile, key: writeFile(t, strings.ReplaceAll(id.keyPEM, "PRIVATE", "ENCRYPTED PRIVATE")), want: "passphrase"},
	} {
		_, err := Options(config.Config{MQTTURL: "mqtts://127.0.0.1:1", MQTTCAFile: tc.ca, MQTTCertFile: tc.cert, MQTTKeyFile: tc.key})
		if !strings.Contains(fmt.Sprint(err), tc.want) {
			t.Errorf("got %v, want %q", err, tc.want)
		}
	}
}
