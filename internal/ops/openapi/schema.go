package openapi

import (
	"encoding/json"
	"path"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apidoc"
)

// schemas turns Go types into JSON Schema, as encoding/json writes them. It collects the named ones.
type schemas struct {
	named object
	types map[string]reflect.Type
}

func (s *schemas) of(t reflect.Type) object {
	switch t {
	case reflect.TypeFor[api.Time](), reflect.TypeFor[time.Time]():
		return object{"type": "string", "format": "date-time"}
	case reflect.TypeFor[[]byte]():
		return object{"type": "string", "contentEncoding": "base64"}
	case reflect.TypeFor[json.RawMessage]():
		return object{}
	case reflect.TypeFor[api.List[json.RawMessage]](): // events are listed as they were published
		return s.of(reflect.TypeFor[api.List[api.Event]]())
	}
	switch t.Kind() {
	case reflect.Bool:
		return object{"type": "boolean"}
	case reflect.String:
		return object{"type": "string"}
	case reflect.Int64, reflect.Uint64:
		return object{"type": "integer", "format": "int64"}
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32:
		return object{"type": "integer"}
	case reflect.Float32, reflect.Float64:
		return object{"type": "number"}
	case reflect.Pointer:
		return s.of(t.Elem())
	case reflect.Slice, reflect.Array:
		return object{"type": "array", "items": s.of(t.Elem())}
	case reflect.Map:
		return object{"type": "object", "additionalProperties": s.ofValue(t.Elem())}
	case reflect.Struct:
		return s.ofStruct(t)
	}
	return object{}
}

// ofValue is for a value that is always written, so a pointer may be null.
func (s *schemas) ofValue(t reflect.Type) object {
	if t.Kind() == reflect.Pointer {
		return orNull(s.of(t))
	}
	return s.of(t)
}

func (s *schemas) ofStruct(t reflect.Type) object {
	if isGeneric(t, "Opt") {
		value, _ := t.FieldByName("Value")
		return orNull(s.of(value.Type))
	}
	name := TypeName(t)
	if name == "" {
		return s.record(t)
	}
	if other, taken := s.types[name]; taken && other != t {
		name = capitalized(path.Base(t.PkgPath())) + name
	}
	if s.types[name] == nil {
		s.types[name] = t // first, in case the type holds itself
		s.named[name] = described(s.record(t), apidoc.Of(t).Description)
	}
	return ref(name)
}

// record returns one object with the fields of some structs. Of two with one name, the first counts.
func (s *schemas) record(types ...reflect.Type) object {
	properties, required := object{}, []string(nil)
	for _, t := range types {
		for _, f := range Fields(t) {
			switch {
			case properties[f.Name] != nil:
			case f.Optional:
				properties[f.Name] = f.explain(s.of(f.Type))
			default:
				properties[f.Name], required = f.explain(s.ofValue(f.Type)), append(required, f.Name)
			}
		}
	}
	record := object{"type": "object", "properties": properties}
	if required != nil {
		record["required"] = required
	}
	return record
}

// add names a schema, and returns a reference to it.
func (s *schemas) add(name string, schema object) object {
	s.named[name] = schema
	return ref(name)
}

func ref(name string) object { return object{"$ref": "#/components/schemas/" + name} }

func orNull(schema object) object {
	if kind, ok := schema["type"].(string); ok {
		schema["type"] = []string{kind, "null"}
		return schema
	}
	return object{"anyOf": []object{schema, {"type": "null"}}}
}

// Field is a field of a JSON object.
type Field struct {
	Name     string
	Type     reflect.Type
	Optional bool
	apidoc.Entry
}

// explain adds the field's description and values to its schema.
func (f Field) explain(schema object) object {
	if f.Values == nil {
		return described(schema, f.Description)
	}
	text := schema
	if items, isList := schema["items"].(object); isList {
		text = items
	}
	var values []any
	for _, value := range f.Values {
		values = append(values, value)
	}
	if _, nullable := text["type"].([]string); nullable {
		values = append(values, nil)
	}
	text["enum"] = values
	return described(schema, strings.TrimSpace(f.Description+" Later releases may add values."))
}

func described(schema object, description string) object {
	if description != "" {
		schema["description"] = description
	}
	return schema
}

// Fields returns the JSON fields of a struct in their order, with those of the structs that it embeds.
func Fields(t reflect.Type) (fields []Field) {
	for f := range t.Fields() {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		switch {
		case f.Anonymous && name == "" && f.Type.Kind() == reflect.Pointer:
			fields = append(fields, Fields(f.Type.Elem())...)
		case f.Anonymous && name == "":
			fields = append(fields, Fields(f.Type)...)
		case f.IsExported() && name != "-":
			if name == "" {
				name = f.Name
			}
			fields = slices.DeleteFunc(fields, func(hidden Field) bool { return hidden.Name == name })
			fields = append(fields, Field{Name: name, Type: f.Type, Optional: strings.Contains(options, "omit"), Entry: apidoc.Of(t, f.Name)})
		}
	}
	return fields
}

// TypeName returns the name of a type's schema, such as Person or PersonList, or "" if it has none.
func TypeName(t reflect.Type) string {
	switch {
	case t.Kind() == reflect.Pointer:
		return TypeName(t.Elem())
	case t == reflect.TypeFor[api.List[json.RawMessage]]():
		return "EventList"
	case isGeneric(t, "List"):
		items, _ := t.FieldByName("Items")
		if name := TypeName(items.Type.Elem()); name != "" {
			return name + "List"
		}
		return ""
	case strings.Contains(t.Name(), "["):
		return ""
	}
	return capitalized(t.Name())
}

// isGeneric reports whether t is an instance of one of the api's generic types.
func isGeneric(t reflect.Type, name string) bool {
	return t.PkgPath() == reflect.TypeFor[api.Page]().PkgPath() && strings.HasPrefix(t.Name(), name+"[")
}

// capitalized turns people/add into PeopleAdd.
func capitalized(name string) string {
	var joined strings.Builder
	for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		joined.WriteString(strings.ToUpper(word[:1]) + word[1:])
	}
	return joined.String()
}
