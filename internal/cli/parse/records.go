package parse

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/credential"
)

var roles = []string{
	api.RoleStrike, api.RoleOpener, api.RoleContact, api.RoleExit, api.RolePulse, api.RoleMachine,
	api.RoleInput, api.RoleOutput, api.RoleButton, api.RoleUnused,
}

// Names splits at commas.
func Names(text string) []string {
	var names []string
	for name := range strings.SplitSeq(text, ",") {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Reader reads a reader's id.
func Reader(text string) (int, error) {
	did, err := strconv.ParseUint(strings.TrimSpace(text), 10, 8)
	if err != nil || did == 0 {
		return 0, fmt.Errorf("%.40q is not a reader's id: give a number from 1 to 255, as 'redbee readers' lists them", text)
	}
	return int(did), nil
}

// Readers reads ids with commas or spaces between them.
func Readers(text string) ([]int, error) {
	var dids []int
	for _, field := range strings.Fields(strings.ReplaceAll(text, ",", " ")) {
		did, err := Reader(field)
		if err != nil {
			return nil, err
		}
		dids = append(dids, did)
	}
	if dids == nil {
		return nil, errors.New("name at least one reader, as in 5,7")
	}
	return dids, nil
}

// Grant reads "5,7@weekdays", or "5,7" for any hour.
func (s Site) Grant(text string) (api.Grant, error) {
	ids, schedule, timed := strings.Cut(text, "@")
	if schedule = strings.TrimSpace(schedule); timed && schedule == "" {
		return api.Grant{}, errors.New("name a schedule after the @, or leave the @ out for any hour")
	}
	readers, err := s.Readers(ids)
	return api.Grant{Readers: readers, Schedule: schedule}, err
}

// IsPin reports whether text is a pin's number.
func IsPin(text string) bool { return len(text) == 1 && "1" <= text && text <= "4" }

// Milliseconds reads 500ms, 1.5s or 0. Another bare number could be either.
func Milliseconds(text string) (int, error) {
	length, err := time.ParseDuration(strings.TrimSpace(text))
	if err != nil || length < 0 || length > 24*time.Hour || length%time.Millisecond != 0 {
		return 0, errors.New("write a time with its unit, such as 500ms or 30s")
	}
	return int(length.Milliseconds()), nil
}

// Pin reads "1=strike,high,3s". Each of the three parts is optional; "1=" clears the pin's settings.
func Pin(text string) (pin string, _ api.Opt[api.PinChange], _ error) {
	var change api.PinChange
	form := "write PIN=ROLE,LEVEL,TIME, as in 1=strike,high,3s. Pins are 1 to 4; roles are " + strings.Join(roles, ", ")
	pin, parts, ok := strings.Cut(strings.ToLower(text), "=")
	if pin = strings.TrimSpace(pin); !ok || !IsPin(pin) {
		return "", api.Opt[api.PinChange]{}, errors.New(form)
	}
	if strings.TrimSpace(parts) == "" {
		return pin, api.Null[api.PinChange](), nil
	}
	for _, part := range Names(parts) {
		length, err := time.ParseDuration(part)
		switch {
		case slices.Contains(roles, part) && !change.Role.Given:
			change.Role = api.Some(part)
		case (part == api.ActiveHigh || part == api.ActiveLow) && !change.Active.Given:
			change.Active = api.Some(part)
		case err == nil && length >= time.Millisecond && length <= 24*time.Hour && !change.MS.Given:
			change.MS = api.Some(int(length.Milliseconds()))
		default:
			return "", api.Opt[api.PinChange]{}, fmt.Errorf("%.40q has no place here: %s", part, form)
		}
	}
	return pin, api.Some(change), nil
}

// Tag reads a tag's number in any spelling that can mean only one thing.
func Tag(text string) (api.TagNumber, error) {
	text = strings.TrimSpace(text)
	if len(text) == 10 && strings.Trim(text, "0123456789") == "" {
		return api.TagNumber{}, fmt.Errorf("ten digits could be either kind of number: write --card %s if it is printed on the tag, or --uid %[1]s", text)
	}
	if credential.HasPrefix(text) {
		tag, err := credential.Parse(text)
		return api.TagNumber{Credential: tag.String()}, err
	}
	if tag, err := credential.ParseTag(text); err == nil {
		return api.TagNumber{UID: tag.UIDText()}, nil
	}
	return api.TagNumber{}, fmt.Errorf("%.40q is not a tag: write a uid (01026F6C3A), five numbers (128 64 246 54 92), a credential (nfc:04AF68DAC85A80), or the printed number after --card", text)
}
