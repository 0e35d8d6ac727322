package ops_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/ops/openapi"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

func TestGeneratedDocs(t *testing.T) {
	var table strings.Builder
	table.WriteString("| operation | what it does | request | role | MQTT |\n|---|---|---|---|---|\n")
	for _, o := range newSite(t).Table.Operations() {
		mqtt := o.MQTT.String()
		if o.MQTT == ops.ControlNone {
			mqtt = "never"
		}
		fmt.Fprintf(&table, "| `%s` | %s | %s | %s | %s |\n",
			o.Name, o.Summary, requestWords(o), strings.Join(o.Needs.Names(), ", "), mqtt)
	}
	testutil.CheckGenerated(t, "../../docs/operations.md", func([]string) []string { return []string{table.String()} })
}

// described are the sections that explain a request's type.
var described = map[string]string{
	"Command": "mqtt.md#commands", "ReaderChange": "#a-readers-settings", "PersonChange": "#person", "TagChange": "#tag",
	"Enrolment": "#enrolling", "GroupChange": "#group", "ScheduleChange": "#schedule", "Search": "#lists",
	"HistoryQuery": "#the-history", "Import": "import.md#options", "Dismissal": "alarms.md#dismissing",
}

func requestWords(o ops.Operation) string {
	words := typeWords(o.Request)
	if o.Edits {
		words = strings.TrimSpace(words + " ✎")
	}
	return words
}

// typeWords links to a type's section, or else names its fields.
func typeWords(t reflect.Type) string {
	if name := openapi.TypeName(t); described[name] != "" {
		return "[" + name + "](" + described[name] + ")"
	}
	var names []string
	for _, f := range openapi.Fields(t) {
		if f.Name != "limit" && f.Name != "after" {
			names = append(names, "`"+f.Name+"`")
		}
	}
	return strings.Join(names, ", ")
}
