package apierr

// FieldError is an error about one field of a request. An import names the field's column in its place.
type FieldError struct {
	Field string
	Err   error
	// Unnamed says that the message does not begin with the field.
	Unnamed bool
}

func (e *FieldError) Error() string {
	if e.Unnamed {
		return e.Err.Error()
	}
	return e.Field + ": " + e.Err.Error()
}

func (e *FieldError) Unwrap() error { return e.Err }

func (e *FieldError) text(names Names) string { return Text(e.Err, names) }

// Field returns the error for a field whose value makes no sense.
func Field(field, format string, args ...any) error {
	return &FieldError{Field: field, Err: Invalid(format, args...)}
}

// At puts an error down to a field, and leaves its message as it is.
func At(field string, err error) error { return &FieldError{Field: field, Err: err, Unnamed: true} }

// Missing returns the error for a field that a request needs.
func Missing(field string) error {
	return At(field, Plainly(Invalid("%q is missing", field), "this must be filled in"))
}
