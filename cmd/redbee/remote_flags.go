package main

import (
	"errors"
	"reflect"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
)

// parsedFlag is a flag that is read as it is parsed, so that cobra names it in an error.
type parsedFlag struct {
	kind string // what the help shows for its value
	set  func(string) error
}

func (f parsedFlag) Set(text string) error { return f.set(text) }
func (f parsedFlag) Type() string          { return f.kind }
func (parsedFlag) String() string          { return "" }

// fieldFlag sets a field of a request. An empty value clears the field.
func fieldFlag[T any](field *api.Opt[T], kind string, parse func(string) (T, error)) parsedFlag {
	return parsedFlag{kind, func(text string) error {
		if strings.TrimSpace(text) == "" {
			*field = api.Null[T]()
			return nil
		}
		value, err := parse(text)
		*field = api.Some(value)
		return err
	}}
}

func textFlag(field *api.Opt[string], kind string) parsedFlag {
	return fieldFlag(field, kind, func(text string) (string, error) { return text, nil })
}

// listFlag may be repeated; each use adds to the list.
func listFlag[T any](field *api.Opt[[]T], kind string, parse func(string) ([]T, error)) parsedFlag {
	return fieldFlag(field, kind, func(text string) ([]T, error) {
		items, err := parse(text)
		return append(field.Value, items...), err
	})
}

// itemFlag is a listFlag with one item in each use.
func itemFlag[T any](field *api.Opt[[]T], kind string, parse func(string) (T, error)) parsedFlag {
	return listFlag(field, kind, func(text string) ([]T, error) {
		item, err := parse(text)
		return []T{item}, err
	})
}

// addSwitch adds a flag that is true by itself, and false as --name=false.
func addSwitch(cmd *cobra.Command, field *api.Opt[bool], name, usage string) {
	cmd.Flags().VarPF(fieldFlag(field, "bool", parseSwitch), name, "", usage).NoOptDefVal = "true"
}

func parseSwitch(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, errors.New("write true or false")
	}
	return on, nil
}

// needChange refuses a set that was given no field.
func needChange(cmd *cobra.Command, change any) error {
	if reflect.ValueOf(change).IsZero() {
		return usageError{errors.New("nothing to change: '" + cmd.CommandPath() + " --help' lists what can be set")}
	}
	return nil
}

var errEmptyFlag = errors.New("give a value, or leave the flag out")

// addingFlag adds to a list that can't be cleared.
func addingFlag(field *[]string, kind string, parse func(string) ([]string, error)) parsedFlag {
	return parsedFlag{kind, func(text string) error {
		items, err := parse(text)
		if err == nil && len(items) == 0 {
			return errEmptyFlag
		}
		*field = append(*field, items...)
		return err
	}}
}

func namesFlag(field *[]string, kind string) parsedFlag {
	return addingFlag(field, kind, func(text string) ([]string, error) { return parse.Names(text), nil })
}

// givenFlag refuses an empty value, which is mostly a script's unset variable: without the flag, the
// command would do more than was meant.
func givenFlag(field *string, kind string) parsedFlag {
	return parsedFlag{kind, func(text string) error {
		if *field = text; strings.TrimSpace(text) == "" {
			return errEmptyFlag
		}
		return nil
	}}
}

func headCountFlag(set func(most int)) parsedFlag {
	return parsedFlag{"N", func(text string) error {
		most, err := strconv.ParseUint(text, 10, 31)
		if err != nil {
			return errors.New("write a number of people")
		}
		set(int(most))
		return nil
	}}
}
