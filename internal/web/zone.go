package web

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
)

// zoneName returns the local zone's name, such as Europe/London, or "" if the system doesn't tell.
// Package time knows it only as "Local".
func zoneName() string {
	tz, set := os.LookupEnv("TZ")
	if !set {
		tz = "/etc/localtime"
	}
	if tz = strings.TrimPrefix(tz, ":"); !strings.HasPrefix(tz, "/") {
		return cmp.Or(tz, "UTC")
	}
	target, _ := os.Readlink(tz) // if it is no link, its own path may hold the name
	_, name, _ := strings.Cut(filepath.ToSlash(cmp.Or(target, tz)), "/zoneinfo/")
	return name
}
