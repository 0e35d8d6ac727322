package ops

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/redbee-rfid/redbee/internal/apierr"
)

const maxID = 200

var byteOrderMark = []byte("\xef\xbb\xbf")

// fields is a request, less its id.
type fields map[string]json.RawMessage

func trimmed(payload []byte) []byte { return bytes.TrimSpace(bytes.TrimPrefix(payload, byteOrderMark)) }

func parseRequest(payload []byte) (id json.RawMessage, given fields, err error) {
	given = fields{}
	if payload = trimmed(payload); len(payload) == 0 {
		return nil, given, nil
	}
	if !utf8.Valid(payload) {
		return nil, given, apierr.Invalid("the request is not UTF-8 text")
	}
	if payload[0] != '{' {
		return nil, given, apierr.Invalid(`a request is a JSON object, such as {"did":5}, or empty`)
	}
	if err := json.Unmarshal(payload, &given); err != nil {
		return nil, fields{}, apierr.Invalid("the request is not valid JSON: %v", err)
	}
	id = given["id"]
	delete(given, "id")
	switch {
	case id == nil || string(id) == "null":
		return nil, given, nil
	case len(id) > maxID || (id[0] != '"' && id[0] != '-' && !isDigit(id[0])):
		return nil, given, apierr.Field("id", "give a string or a number, of at most %d bytes", maxID)
	}
	return id, given, nil
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

// take moves some fields into a request of their own.
func (f fields) take(names ...string) fields {
	taken := fields{}
	for _, name := range names {
		if value, ok := f[name]; ok {
			taken[name] = value
			delete(f, name)
		}
	}
	return taken
}

// decode refuses a field that the request's type doesn't have.
func (f fields) decode(request any) error {
	// These are text, but flows often hold them as numbers.
	for _, name := range []string{"card", "person", "after", "if_revision"} {
		if value := f[name]; len(value) > 0 && isDigit(value[0]) {
			f[name] = []byte(`"` + string(value) + `"`)
		}
	}
	data, _ := json.Marshal(f) // its values have been parsed already
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(request)
	if err == nil {
		return nil
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		path := strings.Split(mismatch.Field, ".")
		return apierr.Field(path[len(path)-1], "give %s, not this %s", wordFor(mismatch.Type), mismatch.Value)
	}
	if name, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return apierr.At(strings.Trim(fmt.Sprintf("%.60s", name), `"`), apierr.Invalid("this operation has no field %.60s", name))
	}
	return apierr.Invalid("the request can't be read: %v", err)
}

func wordFor(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		return "text in quotes"
	case reflect.Int:
		return "a whole number"
	case reflect.Slice:
		return "a list in [ ]"
	}
	return "an object in { }"
}
