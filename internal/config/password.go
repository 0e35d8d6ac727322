package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxPasswordFileBytes = 16 << 10

// readPassword fills the named password from its file, if one is set.
func readPassword(name string, password *string, path string) error {
	if path == "" {
		return nil
	}
	if *password != "" {
		return fmt.Errorf("%[1]s and %[1]s_FILE are both set: unset one", prefix+name)
	}
	var err error
	if *password, err = readPasswordFile(path); err != nil {
		return fmt.Errorf("%s%s_FILE=%q: %w", prefix, name, path, err)
	}
	return nil
}

func readPasswordFile(path string) (string, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrPermission) {
		return "", errors.New("no permission; make the file readable for the user that runs redbee")
	} else if err != nil {
		return "", errors.New("no such file; check the path, and in a container mount the file")
	}
	defer file.Close()

	// Windows editors write a byte order mark, and PowerShell writes UTF-16.
	decoded := transform.NewReader(file, unicode.BOMOverride(transform.Nop))
	data, err := io.ReadAll(io.LimitReader(decoded, maxPasswordFileBytes+1))
	if err != nil {
		return "", fmt.Errorf("%w; name a file that holds the password", err)
	}
	// Spaces at the ends can't be seen in an editor, so nobody means them.
	password := strings.TrimSpace(string(data))
	switch {
	case len(data) > maxPasswordFileBytes:
		return "", fmt.Errorf("the file is over %d KiB; put the password alone in it", maxPasswordFileBytes>>10)
	case password == "":
		return "", errors.New("the file is empty; put the password in it")
	case strings.ContainsAny(password, "\r\n"):
		return "", errors.New("the file has several lines; put the password alone in it")
	}
	return parseText(password)
}

type login struct{ username, password string }

// cutLogin takes user:password@ out of a URL. It cuts at the last @ and not with url.Parse,
// because people paste passwords that hold /, # or @ unescaped.
func cutLogin(text string) (string, login) {
	at := strings.LastIndex(text, "@")
	if at < 0 {
		return text, login{}
	}
	start := 0
	if i := strings.Index(text[:at], "://"); i >= 0 && !strings.Contains(text[:i], ":") {
		start = i + len("://")
	}
	username, password, _ := strings.Cut(text[start:at], ":")
	return text[:start] + text[at+1:], login{unescape(username), unescape(password)}
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// adoptLogin moves the login that was in the broker's URL to its own settings.
func (c *Config) adoptLogin(l login) error {
	c.MQTTUsername, c.MQTTPassword = cmp.Or(c.MQTTUsername, l.username), cmp.Or(c.MQTTPassword, l.password)
	if l.username != "" && l.username != c.MQTTUsername || l.password != "" && l.password != c.MQTTPassword {
		return errors.New("REDBEE_MQTT_URL holds a login that differs from REDBEE_MQTT_USERNAME or REDBEE_MQTT_PASSWORD: give it in one place")
	}
	return nil
}
