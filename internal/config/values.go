package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	maxTopicBytes  = 128
	maxHistoryDays = 36500
)

func parseText(text string) (string, error) {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return "", errors.New("write it on one line, in UTF-8 with no control characters")
	}
	return text, nil
}

// parsePath expands ~, which no shell has done for a value from an env file.
func parsePath(text string) (string, error) {
	rest, inHome := strings.CutPrefix(text, "~/")
	if !inHome {
		return text, nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", errors.New("there is no home folder; write the whole path")
	}
	return filepath.Join(home, rest), nil
}

// stateFolder is where the system keeps a program's data for this user.
func stateFolder() string {
	parent := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(parent) {
		home, err := os.UserHomeDir()
		switch {
		case err != nil:
			parent = "/var/lib"
		case runtime.GOOS == "windows":
			parent = filepath.Join(home, "AppData", "Local")
		case runtime.GOOS == "darwin":
			parent = filepath.Join(home, "Library", "Application Support")
		default:
			parent = filepath.Join(home, ".local", "state")
		}
	}
	return filepath.Join(parent, "redbee")
}

var synonyms = map[string]string{"warning": "warn", "text": "console", off: "none"}

func oneOf(choices ...string) func(string) (string, error) {
	return func(text string) (string, error) {
		text = strings.ToLower(text)
		for _, choice := range choices {
			if choice == text || choice == synonyms[text] {
				return choice, nil
			}
		}
		last := len(choices) - 1
		return "", fmt.Errorf("write %s or %s", strings.Join(choices[:last], ", "), choices[last])
	}
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "y", "on", "1":
		return true, nil
	case "false", "no", "n", off, "0":
		return false, nil
	}
	return false, errors.New("write true or false")
}

// parseBaud takes the speeds of a reader and those of an XBee.
func parseBaud(text string) (int, error) {
	baud, _ := strconv.Atoi(text)
	if !slices.Contains([]int{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400}, baud) {
		return 0, errors.New("write 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200 or 230400; a new reader uses 9600")
	}
	return baud, nil
}

func parseDays(text string) (int, error) {
	days, err := strconv.Atoi(text)
	if err != nil || days < 1 || days > maxHistoryDays {
		return 0, fmt.Errorf("write a number of days from 1 to %d", maxHistoryDays)
	}
	return days, nil
}

var (
	bareNumber = regexp.MustCompile(`^\d+(\.\d+)?$`)
	unitWords  = regexp.MustCompile(`(\d)(?:(s)ec(?:ond)?|(m)in(?:ute)?|(h)(?:ou)?r)s?`)
)

func durationFrom(least time.Duration) func(string) (time.Duration, error) {
	return func(text string) (time.Duration, error) {
		compact := unitWords.ReplaceAllString(strings.ToLower(strings.ReplaceAll(text, " ", "")), "$1$2$3$4")
		d, err := time.ParseDuration(compact)
		switch {
		case err != nil && bareNumber.MatchString(text):
			return 0, fmt.Errorf("add a unit, as in %[1]sms, %[1]ss or %[1]sm", text)
		case err != nil:
			return 0, errors.New("write a time such as 500ms, 2.5s, 5m or 1h")
		case d < least:
			return 0, fmt.Errorf("write %s or more", least)
		}
		return d, nil
	}
}

func parseTopic(text string) (string, error) {
	topic := strings.TrimRight(text, "/")
	switch {
	case strings.ContainsAny(topic, "+#$"):
		return "", errors.New("leave out +, # and $, which are special in a topic")
	case !utf8.ValidString(topic) || strings.ContainsFunc(topic, func(r rune) bool { return !unicode.IsPrint(r) }):
		return "", errors.New("leave out control and invisible characters")
	case slices.Contains(strings.Split(topic, "/"), ""):
		return "", errors.New("a level is empty; write it as in home/doors, with no slash at the start and none doubled")
	case len(topic) > maxTopicBytes:
		return "", fmt.Errorf("shorten it to %d bytes", maxTopicBytes)
	}
	return topic, nil
}
