package config

import (
	"errors"
	"net/url"
)

// parseNotifyURL keeps the address out of its error, since it is a secret.
func parseNotifyURL(text string) (string, error) {
	address, err := url.Parse(text)
	if err != nil || (address.Scheme != "http" && address.Scheme != "https") || address.Hostname() == "" {
		return "", errors.New("write the whole address, from http:// or https:// on")
	}
	return text, nil
}
