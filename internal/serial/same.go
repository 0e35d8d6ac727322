package serial

import (
	"fmt"
	"os"
	"slices"
)

// Same reports whether two settings lead to one device just now, as a link in /dev/serial/by-id and its target do.
// Serial servers are compared by their spelling alone.
func Same(a, b string) bool {
	if a == b {
		return true
	}
	machine := host{root: "/"}
	first, firstErr := os.Stat(machine.locate(a))
	second, secondErr := os.Stat(machine.locate(b))
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// CheckDistinct returns an error if a setting leads to the device of an earlier one.
// Opening it would only say that another program has it.
func CheckDistinct(setting string, earlier []string) error {
	if i := slices.IndexFunc(earlier, func(other string) bool { return Same(setting, other) }); i >= 0 {
		return fmt.Errorf("serial ports %s and %s are one device: take one of the two names out of REDBEE_SERIAL_PORT", earlier[i], setting)
	}
	return nil
}
