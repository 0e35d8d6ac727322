package ops

import (
	"bytes"
	"encoding/json"
	"slices"
)

// tagFields are the names of api.TagNumber's fields.
var tagFields = []string{"tag", "uid", "card", "credential"}

// withoutTags takes every tag's number out of a result. It works on the JSON, so that it covers
// each operation whatever its types.
func withoutTags(result json.RawMessage) json.RawMessage {
	if !slices.ContainsFunc(tagFields, func(name string) bool { return bytes.Contains(result, []byte(`"`+name+`"`)) }) {
		return result
	}
	var value any
	decoder := json.NewDecoder(bytes.NewReader(result))
	decoder.UseNumber()
	_ = decoder.Decode(&value) // it was encoded a moment ago
	dropTags(value)
	result, _ = json.Marshal(value)
	return result
}

func dropTags(value any) {
	switch value := value.(type) {
	case map[string]any:
		for _, name := range tagFields {
			delete(value, name)
		}
		for _, field := range value {
			dropTags(field)
		}
	case []any:
		for _, item := range value {
			dropTags(item)
		}
	}
}
