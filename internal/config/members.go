package config

import (
	"errors"
	"net/url"
	"strings"
)

// parseMembersURL never quotes the address, which is a secret.
func parseMembersURL(text string) (string, error) {
	address, err := url.Parse(text)
	if err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Hostname() == "" || strings.Contains(text, " ") {
		return "", errors.New("write the file's whole address with no spaces, such as https://example.org/members.csv")
	}
	return text, nil
}
