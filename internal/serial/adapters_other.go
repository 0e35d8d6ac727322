//go:build !linux && !windows

package serial

import (
	"path/filepath"
	"regexp"
)

// ftdiName is how macOS names a device with the eight-character serial number of an FTDI chip.
var ftdiName = regexp.MustCompile(`^cu\.usbserial-[A-Z][A-Z0-9]{7}$`)

// adapters goes by the devices' names, since on macOS the serial library's enumerator needs cgo.
func (h host) adapters() ([]adapter, error) {
	devices, err := filepath.Glob(filepath.Join(h.root, "dev/cu.*usb*"))
	adapters := make([]adapter, len(devices))
	for i, device := range devices {
		adapters[i].device = device
		if ftdiName.MatchString(filepath.Base(device)) {
			adapters[i].vendor = ftdiVendor
		}
	}
	return adapters, err
}
