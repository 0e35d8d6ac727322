package bpan

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// ParseCommand reads one command as a person would type it: in any letter case and spacing, with or
// without a line end. An error shows the right form.
func ParseCommand(text string) (Command, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	if strings.ContainsAny(text, "\r\n") {
		return Command{}, errors.New("send one command at a time: this has a second line")
	}
	words := strings.Fields(text)
	if len(words) == 0 {
		return Command{}, errors.New("the command is empty: try fw or ls")
	}
	cmd := Command{Op: Op(words[0])}
	spec, known := opSpecs[cmd.Op]
	if !known {
		return Command{}, cmd.check()
	}
	rest := strings.Join(words[1:], " ")
	if spec.arguments == oneTag && rest != "" {
		tag, err := ParseTag(rest)
		if err != nil {
			return Command{}, fmt.Errorf("%s needs a tag: %w", cmd.Op, err)
		}
		return Command{Op: cmd.Op, Tag: tag}, nil
	}
	rest = strings.ReplaceAll(strings.ReplaceAll(rest, " :", ":"), ": ", ":")
	if !cmd.takeArguments(spec.arguments, strings.Fields(rest)) || cmd.check() != nil {
		return Command{}, spec.misuse()
	}
	return cmd, nil
}

func (c *Command) takeArguments(kind arguments, words []string) bool {
	switch kind {
	case oneValue:
		if len(words) != 1 {
			return len(words) == 0 && c.Op == OpID
		}
		values, ok := colonNumbers(words[0], 1)
		c.Value = values[0]
		return ok && !c.asksID()
	case pinList:
		return c.takePins(words, 1)
	case levelList:
		return c.takePins(words, 2)
	case pulseSpec:
		return c.takePins(words, 3)
	}
	return kind == noArguments && len(words) == 0
}

// takePins reads words that each have the first few of PIN:LEVEL:MS.
func (c *Command) takePins(words []string, parts int) bool {
	for _, word := range words {
		values, ok := colonNumbers(word, parts)
		if !ok || values[1] > 1 {
			return false
		}
		c.Pins = append(c.Pins, PinLevel{Pin: values[0], High: values[1] == 1})
		c.Length = time.Duration(values[2]) * time.Millisecond
	}
	return true
}

func colonNumbers(word string, count int) (values [3]int, ok bool) {
	parts := strings.Split(word, ":")
	if len(parts) != count {
		return values, false
	}
	for i, part := range parts {
		n, err := strconv.ParseUint(part, 10, 16)
		if err != nil {
			return values, false
		}
		values[i] = int(n)
	}
	return values, true
}
