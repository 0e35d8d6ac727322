// Package openapi describes the HTTP API as an OpenAPI 3.1 document, from the table of operations.
package openapi

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apidoc"
	"github.com/redbee-rfid/redbee/internal/ops"
)

type object = map[string]any

const (
	jsonType = "application/json"

	about = "The HTTP API of a Redbee gateway, which works RFID readers and their doors. " +
		"A request with an unknown field is refused. A set changes only the fields that it has, and null puts one back to its default. " +
		"Later releases add fields to responses, and values to their enums, so let a generated client pass what it doesn't know. " +
		"x-roles lists the roles of which a caller needs one; admin may do everything, and every account has view."

	aboutResult = "What the operation returns."

	aboutErrors = "invalid (400, 405, 413), forbidden (401, 403), not_found (404), exists, needs_force or conflict (409), " +
		"nack (422), busy (429), storage or internal (500), offline (503), timeout or expired (504)."
)

type builder struct {
	schemas
	paths object
}

// Document returns the description as JSON. It keeps nothing, so it costs no memory between calls.
func Document(operations []ops.Operation, version string) []byte {
	b := builder{schemas: schemas{named: object{}, types: map[string]reflect.Type{}}, paths: object{}}
	for _, o := range operations {
		b.addOperation(o)
	}
	b.addRoutes(operations)
	codes := Field{Entry: apidoc.Entry{Description: aboutErrors, Values: apidoc.Values[api.Response]("Error")}}
	failure := b.envelope(object{
		"error":  codes.explain(object{"type": "string"}),
		"result": object{"description": "How far it came, if the operation has several parts."},
	}, "ok", "error", "message")
	failed := answer("It was refused, or failed.", jsonType, b.add("Failure", failure))
	document, _ := json.MarshalIndent(object{ // maps of plain values always encode
		"openapi": "3.1.0",
		"info":    object{"title": "Redbee", "version": version, "description": about},
		"servers": []object{{"url": ".", "description": "The gateway that served this file."}},
		"paths":   b.paths,
		// The empty item is for a gateway without a password.
		"security": []object{{"bearer": []string{}}, {"basic": []string{}}, {}},
		"components": object{
			"schemas":   b.named,
			"responses": object{"Failed": failed},
			"securitySchemes": object{
				"bearer": object{"type": "http", "scheme": "bearer", "description": "An account's token, or REDBEE_HTTP_PASSWORD."},
				"basic":  object{"type": "http", "scheme": "basic", "description": "An account and its password, or any name and REDBEE_HTTP_PASSWORD."},
			},
		},
	}, "", " ")
	return document
}

func (b *builder) addOperation(o ops.Operation) {
	name, types := capitalized(o.Name), []reflect.Type{o.Request}
	if o.Edits {
		types = append(types, reflect.TypeFor[api.EditOptions]())
	}
	request := b.record(types...)
	request["additionalProperties"] = false
	if required, _ := request["required"].([]string); o.Requires != nil {
		request["required"] = append(required, o.Requires...)
	}
	request["properties"].(object)["id"] = b.requestID()

	result := object{}
	if o.Result != nil {
		result["result"] = described(b.of(o.Result), aboutResult)
	}
	if o.TrainerResult != nil {
		result["result"] = object{"anyOf": []object{b.of(o.Result), b.of(o.TrainerResult)}, "description": aboutResult}
	}
	operation := route(o.Name, o.Summary, o.Needs, answer("It was done.", jsonType, b.add(name+"Success", b.envelope(result, "ok"))))
	operation["requestBody"] = object{
		"description": fmt.Sprintf("At most %d KiB.", o.Limit>>10),
		"required":    request["required"] != nil,
		"content":     object{jsonType: object{"schema": b.add(name+"Input", request)}},
	}
	subject, _, _ := strings.Cut(o.Name, "/")
	operation["tags"] = []string{subject}
	b.paths["/api/"+o.Name] = object{"post": operation}
}

func (b *builder) requestID() object {
	return b.add("RequestID", object{
		"description": "Any id of your own. It comes back in the response.",
		"oneOf":       []object{{"type": "string"}, {"type": "number"}},
	})
}

// envelope returns api.Response, with the result and the error that are given.
func (b *builder) envelope(own object, required ...string) object {
	envelope := b.record(reflect.TypeFor[api.Response]())
	properties := envelope["properties"].(object)
	delete(properties, "result")
	delete(properties, "error")
	properties["id"] = b.requestID()
	for name, schema := range own {
		properties[name] = schema
	}
	envelope["required"] = required
	return envelope
}

// route returns what every route has. Without roles, it needs no login.
func route(name, summary string, needs ops.Roles, success object) object {
	id, failed := capitalized(name), object{"$ref": "#/components/responses/Failed"}
	operation := object{
		"operationId": strings.ToLower(id[:1]) + id[1:],
		"summary":     summary,
		"responses":   object{"200": success, "default": failed},
	}
	if needs == 0 {
		operation["security"] = []object{}
		return operation
	}
	operation["description"] = "Needs the role " + strings.Join(needs.Names(), " or ") + "."
	operation["x-roles"] = needs.Names()
	return operation
}

func answer(description, mediaType string, schema object) object {
	return object{"description": description, "content": object{mediaType: object{"schema": schema}}}
}
