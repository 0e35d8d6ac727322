package config

import (
	"os"
	"slices"
	"strings"
)

// otherNames are what similar programs call our settings.
var otherNames = map[string]string{
	"MQTT_HOST": "MQTT_URL", "MQTT_PORT": "MQTT_URL", "MQTT_BROKER": "MQTT_URL", "MQTT_SERVER": "MQTT_URL",
	"HTTP_PORT": "HTTP_LISTEN", "MQTT_TOPIC": "BASE_TOPIC", "DEVICE": "SERIAL_PORT", "BAUD_RATE": "SERIAL_BAUD",
	"DEBUG": "LOG_LEVEL",
}

// unknownNames warns of each variable that looks like ours but is not. It never shows a value.
func unknownNames(table []variable) []string {
	var warnings []string
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		short, ours := strings.CutPrefix(strings.ToUpper(name), prefix)
		if !ours || slices.ContainsFunc(table, func(v variable) bool { return prefix+v.name == name }) {
			continue
		}
		hint := "'redbee --help' lists them"
		if meant := nearest(short, table); meant != "" {
			hint = "did you mean " + prefix + meant + "?"
		}
		warnings = append(warnings, name+" is not a setting and is ignored; "+hint)
	}
	slices.Sort(warnings)
	return warnings
}

// nearest returns the setting that was probably meant, or "".
func nearest(name string, table []variable) string {
	if meant, ok := otherNames[name]; ok {
		return meant
	}
	// A name that was cut short comes before one that is merely spelt alike.
	for _, v := range table {
		if len(name) >= 4 && strings.Contains(v.name, name) {
			return v.name
		}
	}
	best, fewest := "", len(name)/3+1
	for _, v := range table {
		if edits := editDistance(name, v.name); edits < fewest {
			best, fewest = v.name, edits
		}
	}
	return best
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
