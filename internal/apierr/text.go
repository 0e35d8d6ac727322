package apierr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// An error has a message for programs and a text for people. They differ by its field, its advice,
// and those of its format's arguments that are a Reader, an Either or another such error.

// Names gives a reader's name by its id.
type Names func(did int) string

// forPeople is something that has other words for people.
type forPeople interface{ text(Names) string }

// Reader is "reader 5" in a message, and that reader's name in a text.
type Reader int

func (r Reader) String() string { return fmt.Sprint("reader ", int(r)) }

func (r Reader) text(names Names) string {
	if names == nil || strings.EqualFold(names(int(r)), r.String()) {
		return r.String()
	}
	return names(int(r))
}

// Either is a part of a message, with what a text has in its place.
type Either struct{ Message, Text string }

func (e Either) String() string { return e.Message }

func (e Either) text(Names) string { return e.Text }

// Pin is "pin 1" in a message, and in a text what is printed beside it on a RedBee.
func Pin(n int) Either { return Either{fmt.Sprint("pin ", n), fmt.Sprint("OUT", n)} }

// worded is an error whose text is a format with arguments.
type worded struct {
	error
	format string
	args   []any
}

func (e *worded) Unwrap() error { return e.error }

func (e *worded) text(names Names) string {
	args := make([]any, len(e.args))
	for i, arg := range e.args {
		args[i] = arg
		if other, ok := arg.(forPeople); ok {
			args[i] = other.text(names)
		}
		if inner, ok := arg.(*FieldError); ok && !inner.Unnamed { // the response's field is the outer one
			args[i] = inner.Field + ": " + inner.text(names)
		}
	}
	return fmt.Sprintf(e.format, args...)
}

// Plainly gives an error a text of its own.
func Plainly(err error, format string, args ...any) error {
	return &worded{error: err, format: format, args: args}
}

type advised struct {
	cause  error
	advice string
}

func (e *advised) Error() string { return e.cause.Error() + ": " + e.advice }

func (e *advised) Unwrap() error { return e.cause }

func (e *advised) text(names Names) string { return Text(e.cause, names) }

// Advise adds advice that only a program can follow, such as an operation to call. The text leaves it out.
func Advise(err error, format string, args ...any) error {
	return &advised{cause: err, advice: fmt.Sprintf(format, args...)}
}

// Text returns an error's words for people. Without names, readers go by their ids.
func Text(err error, names Names) string {
	if other, ok := err.(forPeople); ok { // not errors.As: what wraps one has more to say
		return other.text(names)
	}
	return err.Error()
}

// Response returns an error as a caller gets it.
func Response(err error, names Names) api.Response {
	r := api.Response{Error: Code(err), Message: err.Error()}
	if text := Text(err, names); text != r.Message {
		r.Text = text
	}
	if at, ok := errors.AsType[*FieldError](err); ok {
		r.Field = at.Field
	}
	if advice, ok := errors.AsType[*advised](err); ok {
		r.Advice = advice.advice
	}
	return r
}
