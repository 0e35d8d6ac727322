package serial

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const ftdiVendor = "0403"

// An adapter is a USB serial device, known without opening it.
type adapter struct {
	device  string
	stable  string // a path that survives a replug, if there is one
	vendor  string // the USB id, in hex
	product string
}

func (a adapter) String() string {
	switch {
	case a.stable != "":
		return a.stable
	case a.product != "":
		return fmt.Sprintf("%s (%s)", a.device, a.product)
	}
	return a.device
}

// isOtherRadio knows the Zigbee and Z-Wave sticks that have an FTDI chip, by their product name.
func (a adapter) isOtherRadio() bool {
	for _, word := range []string{"conbee", "zigbee", "zigate", "z-wave", "zwave", "rfxtrx", "enocean"} {
		if strings.Contains(strings.ToLower(a.product), word) {
			return true
		}
	}
	return false
}

func onlyFTDI(adapters []adapter) (string, error) {
	var ftdi []adapter
	for _, a := range adapters {
		if a.vendor == ftdiVendor && !a.isOtherRadio() {
			ftdi = append(ftdi, a)
		}
	}
	switch {
	case len(ftdi) == 1:
		return ftdi[0].device, nil
	case len(ftdi) > 1:
		return "", fmt.Errorf("found %d FTDI adapters: set REDBEE_SERIAL_PORT to one of %s", len(ftdi), list(ftdi))
	case len(adapters) > 0:
		return "", fmt.Errorf("found no FTDI adapter for a reader: plug in the reader or its XBee, or set REDBEE_SERIAL_PORT to one of %s, or to none if you have no RedBee", list(adapters))
	}
	return "", errors.New("found no FTDI adapter: plug in the reader or its XBee, or set REDBEE_SERIAL_PORT to a device or to tcp://host:port, or to none if you have no RedBee")
}

func list(adapters []adapter) string {
	names := make([]string, len(adapters))
	for i, a := range adapters {
		names[i] = a.String()
	}
	return strings.Join(names, ", ")
}

// host is the machine's file tree, under a root that tests can move.
type host struct{ root string }

// locate finds a device in /dev, or else in /host/dev, where a container may have the host's.
func (h host) locate(device string) string {
	if !strings.HasPrefix(device, "/dev/") {
		return device
	}
	own, mounted := filepath.Join(h.root, device), filepath.Join(h.root, "host", device)
	if !exists(own) && exists(mounted) {
		return mounted
	}
	return own
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
