package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var hostName = regexp.MustCompile(`^[a-z0-9_][a-z0-9_.-]*$`)

// splitAddress takes host or host:port, where host may be an IPv6 address.
func splitAddress(text string) (host, port string, ok bool) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"), ""
	} else if !isPort(port) {
		return "", "", false
	}
	if _, err := netip.ParseAddr(host); err == nil {
		return host, port, true
	}
	host = strings.ToLower(host)
	// Digits and dots alone are a port without its host, or a mistyped IP address.
	return host, port, hostName.MatchString(host) && strings.Trim(host, "0123456789.") != ""
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}

// cutScheme splits scheme://rest. The scheme comes back in lower case, or empty.
func cutScheme(text string) (scheme, rest string) {
	if scheme, rest, found := strings.Cut(text, "://"); found {
		return strings.ToLower(scheme), rest
	}
	return "", text
}

func parseSerialPort(text string) (string, error) {
	scheme, rest := cutScheme(text)
	host, port, ok := splitAddress(strings.TrimSuffix(rest, "/"))
	networked := ok && port != ""
	switch {
	case strings.EqualFold(text, "auto"):
		return "auto", nil
	case scheme == "tcp" && networked:
		return "tcp://" + net.JoinHostPort(host, port), nil
	case scheme != "" || networked:
		return "", errors.New("write a port on the network as tcp://host:port, such as tcp://192.168.1.20:3333")
	}
	return parsePath(text)
}

func listenOn(defaultPort string) func(string) (string, error) {
	return func(text string) (string, error) {
		scheme, rest := cutScheme(text)
		switch {
		case isPort(rest):
			rest = "127.0.0.1:" + rest
		case strings.HasPrefix(rest, ":") && isPort(rest[1:]):
			rest = "0.0.0.0" + rest
		}
		host, port, ok := splitAddress(strings.TrimSuffix(rest, "/"))
		plain := scheme == "" || scheme == "http" || scheme == "mqtt" || scheme == "tcp"
		if _, notBool := parseBool(host); !ok || !plain || notBool == nil {
			return "", fmt.Errorf("write 127.0.0.1:%[1]s for this machine alone, or 0.0.0.0:%[1]s for the network", defaultPort)
		}
		return net.JoinHostPort(host, cmp.Or(port, defaultPort)), nil
	}
}

func orOff(parse func(string) (string, error)) func(string) (string, error) {
	return func(text string) (string, error) {
		switch strings.ToLower(text) {
		case off, "no", "none", "false":
			return off, nil
		}
		return parse(text)
	}
}

func parseHosts(text string) ([]string, error) {
	var hosts []string
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }) {
		_, rest := cutScheme(item)
		host, _, ok := splitAddress(strings.TrimSuffix(rest, "/"))
		if !ok {
			return nil, errors.New("write whole host names with commas between, such as doors.example.org,pi.local")
		}
		hosts = append(hosts, host)
	}
	return hosts, nil
}

// brokerSchemes gives each scheme's one spelling and its usual port.
var brokerSchemes = map[string]struct{ name, port string }{
	"": {"mqtt", "1883"}, "mqtt": {"mqtt", "1883"}, "tcp": {"mqtt", "1883"},
	"mqtts": {"mqtts", "8883"}, "ssl": {"mqtts", "8883"}, "tls": {"mqtts", "8883"},
	"ws": {"ws", "80"}, "wss": {"wss", "443"},
}

func parseBrokerURL(text string) (string, error) {
	if strings.EqualFold(text, builtin) || strings.EqualFold(text, "built-in") {
		return builtin, nil
	}
	typed, rest := cutScheme(text)
	scheme, known := brokerSchemes[typed]
	if !known {
		return "", errors.New("start it with mqtt://, mqtts://, ws:// or wss://")
	}
	address, path, _ := strings.Cut(rest, "/")
	host, port, ok := splitAddress(address)
	if !ok || port == "0" {
		return "", errors.New("write the broker as mqtt://host:port, such as mqtt://192.168.1.10:1883, or write builtin")
	}
	broker := (&url.URL{Scheme: scheme.name, Host: net.JoinHostPort(host, cmp.Or(port, scheme.port))}).String()
	if path == "" {
		return broker, nil
	}
	if !strings.HasPrefix(scheme.name, "ws") {
		return "", errors.New("only ws:// and wss:// take a path; a topic goes in REDBEE_BASE_TOPIC")
	}
	if _, err := url.Parse(broker + "/" + path); err != nil || strings.ContainsAny(path, "?# ") {
		return "", errors.New("write a plain path with no query, such as /mqtt")
	}
	return broker + "/" + path, nil
}
