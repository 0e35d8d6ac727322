package config

import (
	"cmp"
	"errors"
	"net/url"
	"strings"
)

// parsePageURL takes the page's address as a browser shows it. The result ends in a slash, which the page needs.
func parsePageURL(text string) (string, error) {
	scheme, rest := cutScheme(text)
	address, err := url.Parse(cmp.Or(scheme, "http") + "://" + rest)
	if err == nil && (address.Scheme == "http" || address.Scheme == "https") && address.User == nil && address.RawQuery == "" {
		if _, _, ok := splitAddress(address.Host); ok {
			path := strings.TrimRight(address.EscapedPath(), "/") + "/"
			return address.Scheme + "://" + strings.ToLower(address.Host) + path, nil
		}
	}
	return "", errors.New("write the page's address with no login or query, such as http://raspberrypi.local:8080 or https://example.org/doors")
}
