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
	table.WriteString("| operation | what it does | request | result | role | MQTT |\n|---|---|---|---|---|---|\n")
	for _, o := range newSite(t).Table.Operations() {
		mqtt := o.MQTT.String()
		if o.MQTT == ops.ControlNone {
			mqtt = "never"
		}
		fmt.Fprintf(&table, "| `%s` | %s | %s | %s | %s | %s |\n",
			o.Name, o.Summary, requestWords(o), resultWords(o.Result), strings.Join(o.Needs.Names(), ", "), mqtt)
	}
	testutil.CheckGenerated(t, "../../docs/operations.md", func([]string) []string { return []string{table.String()} })
}

// described are the sections that explain a type.
var described = map[string]string{
	"BridgeState": "mqtt.md#the-gateway", "ReaderState": "mqtt.md#a-reader", "Event": "mqtt.md#events", "Command": "mqtt.md#commands",
	"ReaderChange": "#a-readers-settings", "Person": "#person", "PersonChange": "#person", "Tag": "#tag", "TagChange": "#tag",
	"Enrolment": "#enrolling", "Group": "#group", "GroupChange": "#group", "Schedule": "#schedule", "ScheduleChange": "#schedule",
	"ListDiff": "#a-lists-differences", "HistoryQuery": "#the-history", "Import": "import.md#options",
	"MembersStatus": "members.md#operations", "MembersResult": "members.md#operations",
	"Alarm": "alarms.md#dismissing", "Dismissal": "alarms.md#dismissing",
	"AuditEntry": "audit.md#the-audit", "Access": "audit.md#who-can-open-a-door",
}

func requestWords(o ops.Operation) string {
	words := typeWords(o.Request)
	if o.Edits {
		words = strings.TrimSpace(words + " ✎")
	}
	return words
}

func resultWords(t reflect.Type) string {
	switch {
	case t == nil:
		return "none"
	case t.Kind() == reflect.Interface:
		return "varies"
	case openapi.TypeName(t) == "EventList":
		return "list of [Event](" + described["Event"] + ")"
	case strings.HasPrefix(t.Name(), "List["):
		items, _ := t.FieldByName("Items")
		return "list of " + typeWords(items.Type.Elem())
	}
	return typeWords(t)
}

// typeWords links to a type's section, or else names its fields.
func typeWords(t reflect.Type) string {
	name := openapi.TypeName(t)
	switch {
	case described[name] != "":
		return "[" + name + "](" + described[name] + ")"
	case t.Kind() == reflect.Pointer:
		return typeWords(t.Elem())
	case t.Kind() == reflect.Slice:
		return "array of " + typeWords(t.Elem())
	case t.Kind() != reflect.Struct:
		return t.Kind().String()
	}
	var names []string
	for _, f := range openapi.Fields(t) {
		if f.Name != "limit" && f.Name != "after" {
			names = append(names, "`"+f.Name+"`")
		}
	}
	return strings.Join(names, ", ")
}
