package render

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

var operationName = regexp.MustCompile(`\b([a-z]+)/([a-z]+)\b`)

// Message shows one of the gateway's refusals, with flags for its fields and subcommands for its operations.
func Message(failed *api.Error, hasFlag func(name string) bool) string {
	text := cmp.Or(failed.Text, failed.Message)
	if failed.Code == api.CodeInvalid && failed.Field != "" && failed.Text != "" {
		text = flagFor(failed.Field, hasFlag) + ": " + text
	}
	switch {
	case failed.Code == api.CodeNeedsForce && failed.Field == "" && hasFlag("force"):
		text += ": if you mean that, add --force"
	case failed.Advice != "":
		text += ": " + operationName.ReplaceAllString(failed.Advice, "'redbee $1 $2'")
	}
	return Lines(text)
}

// flagFor returns the field itself if the command has no flag for it. A flag may lack its field's unit or plural.
func flagFor(field string, hasFlag func(name string) bool) string {
	name := strings.ReplaceAll(field, "_", "-")
	for _, ending := range []string{"", "-s", "-ms", "s"} {
		if flag := strings.TrimSuffix(name, ending); hasFlag(flag) {
			return "--" + flag
		}
	}
	return field
}
