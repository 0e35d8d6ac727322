package apierr

import (
	"errors"
	"fmt"

	"github.com/redbee-rfid/redbee/api"
)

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

// worded is an error that has other words for people than for programs.
type worded struct {
	error
	message, text string
}

func (e *worded) Error() string { return e.message }

func (e *worded) Unwrap() error { return e.error }

// Advise adds advice that only a program can follow, such as an operation to call. A form leaves it out.
func Advise(err error, format string, args ...any) error {
	return &worded{error: err, message: err.Error() + ": " + fmt.Sprintf(format, args...), text: Text(err)}
}

// Plainly gives an error other words for a form.
func Plainly(err error, format string, args ...any) error {
	return &worded{error: err, message: err.Error(), text: fmt.Sprintf(format, args...)}
}

// Text returns an error's words for a form.
func Text(err error) string {
	switch e := err.(type) { //nolint:errorlint // what wraps one of these has more to say
	case *worded:
		return e.text
	case *FieldError:
		return Text(e.Err)
	}
	return err.Error()
}

// Response returns an error as a caller gets it.
func Response(err error) api.Response {
	r := api.Response{Error: Code(err), Message: err.Error()}
	if text := Text(err); text != r.Message {
		r.Text = text
	}
	if at, ok := errors.AsType[*FieldError](err); ok {
		r.Field = at.Field
	}
	return r
}
