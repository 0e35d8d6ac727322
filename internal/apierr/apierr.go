// Package apierr makes the errors that users see, each with its code.
package apierr

import (
	"errors"
	"fmt"

	"github.com/redbee-rfid/redbee/api"
)

// With returns an error with one of the api's codes.
func With(code, format string, args ...any) error {
	return Plainly(&api.Error{Code: code, Message: fmt.Sprintf(format, args...)}, format, args...)
}

// Invalid returns the error for a request that makes no sense.
func Invalid(format string, args ...any) error { return With(api.CodeInvalid, format, args...) }

// NotFound returns the error for a request that names something unknown.
func NotFound(format string, args ...any) error { return With(api.CodeNotFound, format, args...) }

// AsInvalid gives the code "invalid" to a parser's error, unless it is nil or has a code.
func AsInvalid(err error) error {
	if err == nil || errors.As(err, new(*api.Error)) {
		return err
	}
	return Invalid("%v", err)
}

// Code returns an error's code. One without a code was not expected, and is the gateway's own fault.
func Code(err error) string {
	if coded, ok := errors.AsType[*api.Error](err); ok {
		return coded.Code
	}
	return api.CodeInternal
}

// NotSaved returns the error for a change that is in force but not on disk, or nil if there is no cause.
func NotSaved(cause error) error {
	if cause == nil {
		return nil
	}
	return With(api.CodeStorage, "the change is in force, but a restart would lose it until the disk works again: %v", cause)
}
