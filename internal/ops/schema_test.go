package ops_test

import (
	"slices"
	"testing"
)

func TestTheSchemaExplainsItself(t *testing.T) {
	t.Parallel()
	schemas := describe(newSite(t)).document.Components.Schemas
	for name, schema := range schemas {
		for field, property := range schema.Value.Properties {
			if property.Value.Description == "" {
				t.Errorf("%s.%s has no description: give its Go field a comment, and run `make docs`", name, field)
			}
		}
	}
	for _, want := range []struct {
		schema, field string
		value         any
	}{
		{"Event", "reason", "other_reader"}, {"PinSettings", "role", "strike"}, {"PinChange", "role", nil}, {"ReaderSettings", "access", "gateway"},
		{"ReadersSetInput", "access", "external"}, {"Person", "status", "not_yet"}, {"Problem", "code", "disk"}, {"Failure", "error", "needs_force"},
	} {
		if values := schemas[want.schema].Value.Properties[want.field].Value.Enum; !slices.Contains(values, want.value) {
			t.Errorf("%s.%s lacks %v: it has %v", want.schema, want.field, want.value, values)
		}
	}
	for name, field := range map[string]string{"ReadersCommandInput": "did", "ReadersSetInput": "did", "PeopleSetInput": "person"} {
		if !slices.Contains(schemas[name].Value.Required, field) {
			t.Errorf("%s doesn't require %s", name, field)
		}
	}
}
