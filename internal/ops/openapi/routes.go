package openapi

import (
	"reflect"
	"slices"

	"github.com/redbee-rfid/redbee/internal/ops"
)

// A download is an operation's whole list as CSV. It has the operation's roles and filters.
type download struct{ name, operation, summary string }

var downloads = []download{
	{"history", "history", "Download the events, newest first."},
	{"tags", "tags/export", "Download all people and tags, as for an import."},
	{"audit", "audit", "Download the audit, newest first."},
	{"access", "access/list", "Download who can open which door."},
	{"sessions", "sessions/list", "Download the machines' sessions, newest first."},
	{"hours", "sessions/hours", "Download the sessions' sums, by person and machine."},
}

type health struct {
	OK       bool     `json:"ok"`       // the gateway is well
	Problems []string `json:"problems"` // why it is not
}

// addRoutes adds what is served beside the operations. The page and its login form are left out.
func (b *builder) addRoutes(operations []ops.Operation) {
	get := func(path string, operation object, tag string) {
		operation["tags"] = []string{tag}
		b.paths[path] = object{"get": operation}
	}
	text, file := object{"type": "string"}, object{"type": "string", "format": "binary"}
	for _, d := range downloads {
		if at := slices.IndexFunc(operations, func(o ops.Operation) bool { return o.Name == d.operation }); at >= 0 {
			operation := route("download/"+d.name, d.summary, operations[at].Needs, answer("The file.", "text/csv", text))
			operation["parameters"] = b.filters(operations[at].Request)
			get("/"+d.name+".csv", operation, "downloads")
		}
	}
	get("/backup", route("download/backup", "Download a backup of the database.", ops.Admin,
		answer("The file.", "application/vnd.sqlite3", file)), "downloads")
	get("/live", route("live", "Follow states and events as they happen.", ops.View,
		answer("Server-sent events: bridge (a BridgeState), reader (a ReaderState), event (an Event), gone and heartbeat.", "text/event-stream", text)), "monitoring")
	get("/metrics", route("metrics", "Get the metrics, for Prometheus.", ops.View, answer("The metrics.", "text/plain", text)), "monitoring")

	state := b.of(reflect.TypeFor[health]())
	check := route("check/health", "Ask whether the gateway is well.", 0, answer("It is.", jsonType, state))
	check["responses"].(object)["503"] = answer("It is not. Only a caller who has logged in is told why.", jsonType, state)
	get("/health", check, "monitoring")
}

// filters returns a request's fields as query parameters. A download has no pages.
func (b *builder) filters(request reflect.Type) []object {
	parameters := []object{}
	for _, f := range Fields(request) {
		if f.Name != "after" && f.Name != "sentences" {
			parameters = append(parameters, object{"name": f.Name, "in": "query", "schema": f.explain(b.of(f.Type))})
		}
	}
	return parameters
}
