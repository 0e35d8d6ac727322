package render

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// Names holds the readers' names by id. A reader that it lacks is shown by its id.
type Names map[int]string

// NamesOf returns the names of some readers.
func NamesOf(readers []api.ReaderState) Names {
	names := Names{}
	for _, r := range readers {
		names[r.DID] = r.Name
	}
	return names
}

func (n Names) one(did int) string { return cmp.Or(n[did], "Reader "+strconv.Itoa(did)) }

func (n Names) list(dids []int) string {
	names := make([]string, len(dids))
	for i, did := range dids {
		names[i] = n.one(did)
	}
	return join(names...)
}

// rewordings turn what the gateway says to programs into flags and subcommands.
var rewordings = []struct {
	pattern *regexp.Regexp
	with    string
}{
	{regexp.MustCompile(`send \{"cmd":.*"force":true\}|add "force":true`), "add --force"},
	{regexp.MustCompile(`such as \["mon"\]`), "such as mon"},
	{regexp.MustCompile(`\bms: give 1 to (\d+)`), "a pulse lasts from 1ms to ${1}ms"},
	{regexp.MustCompile(`\bms: (an opener .* \d+)$`), "${1}ms"},
	{regexp.MustCompile(`^held_open_s:`), "--held-open:"},
	{regexp.MustCompile(`^unlock_schedule:`), "--unlock-schedule:"},
	{regexp.MustCompile(`^(from|until)_time:`), "--$1-time:"},
	{regexp.MustCompile(`(a time needs its day: give )"(from|until)"`), "$1--$2"},
	{regexp.MustCompile(`^add_groups: (.*) remove_groups too$`), "--add-groups: $1 --remove-groups too"},
	{regexp.MustCompile(`^give "name", or "person" for a key`), "give --name, or a key"},
}

// named matches a user's text in quotes, which stays as it is, or else a reader's id or an operation.
var named = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\breader (\d+)\b|\b(people|tags|groups|schedules|readers|sync|accounts|alarms|members)/([a-z]+)\b`)

// Message puts one of the gateway's refusals in the words of the command line.
func Message(names Names, failed *api.Error) string {
	text := failed.Message
	for _, r := range rewordings {
		text = r.pattern.ReplaceAllString(text, r.with)
	}
	if failed.Code == api.CodeNeedsForce && !strings.Contains(text, "--force") && !strings.Contains(text, "--column") {
		text += ": if you mean that, add --force"
	}
	return Lines(named.ReplaceAllStringFunc(text, func(found string) string {
		parts := named.FindStringSubmatch(found)
		switch did, _ := strconv.Atoi(parts[1]); {
		case parts[2] == "readers" && parts[3] == "list":
			return "'redbee readers'"
		case parts[2] != "":
			return "'redbee " + parts[2] + " " + parts[3] + "'"
		case names[did] != "" && !strings.EqualFold(names[did], found):
			return names[did]
		}
		return found
	}))
}
