package apierr

// FieldError is an error about one field of a request. An import names the field's column in its place.
type FieldError struct {
	Field string
	Err   error
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Err.Error() }

func (e *FieldError) Unwrap() error { return e.Err }

// Field returns the error for a field whose value makes no sense.
func Field(field, format string, args ...any) error {
	return &FieldError{Field: field, Err: Invalid(format, args...)}
}
