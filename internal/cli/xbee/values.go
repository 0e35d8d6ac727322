package xbee

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

const (
	lowestChannel, highestChannel = 0x0B, 0x1A
	broadcast                     = 0xFFFF
)

// rates are in the order of their codes for BD. A higher value of BD is a rate itself.
var rates = []int{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200}

// values are a module's registers, by their two letters.
type values map[string]uint64

// registers are those that matter to readers, in the order in which they are written.
var registers = []struct {
	name, meaning string
	show          func(uint64) string
}{
	{"ID", "network id", hex},
	{"CH", "channel", func(v uint64) string { return fmt.Sprintf("%d (0x%X)", v, v) }},
	{"DH", "destination, high half", hex},
	{"DL", "destination, low half", named(map[uint64]string{broadcast: "FFFF (broadcast)"})},
	{"MY", "own address", hex},
	{"RR", "extra retries", hex},
	{"MM", "MAC mode", named(map[uint64]string{0: "Digi header and ACKs", 1: "no header, no ACKs", 2: "no header", 3: "no ACKs"})},
	{"A1", "joining a coordinator", named(map[uint64]string{0: "off"})},
	{"CE", "coordinator", named(map[uint64]string{0: "off", 1: "on"})},
	{"SM", "sleep", named(map[uint64]string{0: "off"})},
	{"AP", "mode", named(map[uint64]string{0: "transparent", 1: "API", 2: "API with escapes"})},
	{"EE", "encryption", named(map[uint64]string{0: "off", 1: "on"})},
	{"BD", "baud rate", func(v uint64) string { return strconv.Itoa(rate(v)) }},
}

func hex(v uint64) string { return fmt.Sprintf("%X", v) }

func named(names map[uint64]string) func(uint64) string {
	return func(v uint64) string {
		if name, ok := names[v]; ok {
			return name
		}
		return hex(v)
	}
}

func rate(code uint64) int {
	if code < uint64(len(rates)) {
		return rates[code]
	}
	return int(code)
}

// Wish is what a module is to become. What is nil or zero stays as it is, but for Role.
type Wish struct {
	Role    Role
	Network *uint64
	Channel uint64
	Baud    int
	Key     Key
	NoKey   bool
}

// applied returns the old values with the wish, and with what every network of readers needs.
func (w Wish) applied(old values) values {
	next := maps.Clone(old)
	w.Role.address(next)
	for _, leftover := range []string{"MM", "A1", "CE", "SM", "AP"} {
		next[leftover] = 0
	}
	if w.Network != nil {
		next["ID"] = *w.Network
	}
	if w.Channel != 0 {
		next["CH"] = w.Channel
	}
	if w.Baud != 0 {
		next["BD"] = uint64(slices.Index(rates, w.Baud))
	}
	if w.Key != "" {
		next["EE"] = 1
	} else if w.NoKey {
		next["EE"] = 0
	}
	return next
}

func comparison(old, next values, newKey bool) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "AT\tSETTING\tOLD\tNEW")
	for _, r := range registers {
		after := "the same"
		if next[r.name] != old[r.name] {
			after = r.show(next[r.name])
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", r.name, r.meaning, r.show(old[r.name]), after)
	}
	if newKey {
		fmt.Fprintln(table, "KY\tkey\tcan't be read\tyours")
	}
	table.Flush()
	return text.String()
}

// ParseNetwork reads a network id, which is in hex.
func ParseNetwork(text string) (uint64, error) {
	id, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(text), "0x"), 16, 16)
	if err != nil || id == broadcast { // that one sends to every network in range
		return 0, fmt.Errorf("%.20q is not a network id: give up to four hex digits, from 0 to FFFE", text)
	}
	return id, nil
}

// ParseChannel reads a channel in decimal, or in hex after 0x.
func ParseChannel(text string) (uint64, error) {
	base := 10
	digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x")
	if isHex {
		base = 16
	}
	channel, err := strconv.ParseUint(digits, base, 8)
	if err != nil || channel < lowestChannel || channel > highestChannel {
		return 0, fmt.Errorf("%.20q is not a channel: give 11 to 26, or 0x0B to 0x1A", text)
	}
	return channel, nil
}

// ParseBaud reads a rate that a module has a code for.
func ParseBaud(text string) (int, error) {
	baud, _ := strconv.Atoi(text)
	if !slices.Contains(rates, baud) {
		return 0, fmt.Errorf("%.20q is not a rate of an XBee: give one of %s", text, strings.Trim(fmt.Sprint(rates), "[]"))
	}
	return baud, nil
}
