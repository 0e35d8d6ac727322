// Package version says which build this is.
package version

import (
	"runtime/debug"
	"strings"
)

// stamp is set by a release build, with -ldflags -X.
var stamp string

// String returns the release's version, the module's after go install, or "dev".
func String() string {
	if stamp != "" {
		return strings.TrimPrefix(stamp, "v")
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "dev"
}
