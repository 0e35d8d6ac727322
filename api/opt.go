package api

import (
	"bytes"
	"encoding/json"
)

// Opt is a JSON field that can be absent, null or a value. The zero Opt is absent.
// In a set request, an absent field stays as it is and a null one is cleared.
type Opt[T any] struct {
	Given bool // the field is there, as null or as Value
	Null  bool
	Value T
}

// Some returns a field that holds v.
func Some[T any](v T) Opt[T] { return Opt[T]{Given: true, Value: v} }

// Null returns a field that is there and null.
func Null[T any]() Opt[T] { return Opt[T]{Given: true, Null: true} }

// IsZero reports whether the field is absent.
func (o Opt[T]) IsZero() bool { return !o.Given }

// MarshalJSON writes the value, or null.
func (o Opt[T]) MarshalJSON() ([]byte, error) {
	if !o.Given || o.Null {
		return []byte("null"), nil
	}
	return json.Marshal(o.Value)
}

// UnmarshalJSON reads a value or null. As everywhere in a request, an unknown field is an error.
func (o *Opt[T]) UnmarshalJSON(data []byte) error {
	*o = Opt[T]{Given: true, Null: string(data) == "null"}
	if !bytes.ContainsRune(data, '{') {
		return json.Unmarshal(data, &o.Value)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return decoder.Decode(&o.Value)
}
