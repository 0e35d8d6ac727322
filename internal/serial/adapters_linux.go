package serial

import (
	"os"
	"path/filepath"
	"strings"
)

// adapters reads sysfs. The serial library's enumerator would not do: it opens every ttyS port,
// and it looks in /dev alone.
func (h host) adapters() ([]adapter, error) {
	links, err := filepath.Glob(filepath.Join(h.root, "sys/class/tty/tty[UA]*/device"))
	if err != nil {
		return nil, err
	}
	var adapters []adapter
	for _, link := range links {
		usb := usbFolder(link)
		if usb == "" {
			continue
		}
		name := filepath.Base(filepath.Dir(link))
		adapters = append(adapters, adapter{
			device:  h.locate("/dev/" + name),
			stable:  h.stablePath(name),
			vendor:  attribute(usb, "idVendor"),
			product: attribute(usb, "product"),
		})
	}
	return adapters, nil
}

// usbFolder finds a tty's USB device: one level up for a ttyACM, two for a ttyUSB.
func usbFolder(link string) string {
	folder, err := filepath.EvalSymlinks(link)
	if err != nil {
		return ""
	}
	for range 2 {
		if folder = filepath.Dir(folder); attribute(folder, "idVendor") != "" {
			return folder
		}
	}
	return ""
}

func attribute(folder, name string) string {
	value, _ := os.ReadFile(filepath.Join(folder, name)) // a device need not have it
	return strings.TrimSpace(string(value))
}

// stablePath returns the link that udev made to a tty, or "".
func (h host) stablePath(name string) string {
	folder := h.locate("/dev/serial/by-id")
	links, _ := os.ReadDir(folder) // there may be no udev
	for _, link := range links {
		path := filepath.Join(folder, link.Name())
		if target, err := os.Readlink(path); err == nil && filepath.Base(target) == name {
			return path
		}
	}
	return ""
}
