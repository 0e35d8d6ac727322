// Package apierr makes the errors that users see, each with its code.
package apierr

import (
	"errors"
	"fmt"

	"github.com/redbee-rfid/redbee/api"
)

// With returns an error with one of the api's codes.
func With(code, format string, args ...any) error {
	return &api.Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Invalid returns the error for a request that makes no sense.
func Invalid(format string, args ...any) error { return With(api.CodeInvalid, format, args...) }

// NotFound returns the error for a request that names something unknown.
func NotFound(format string, args ...any) error { return With(api.CodeNotFound, format, args...) }

// Code returns an error's code. One without a code comes from a parser, and counts as invalid.
func Code(err error) string {
	if coded, ok := errors.AsType[*api.Error](err); ok {
		return coded.Code
	}
	return api.CodeInvalid
}
