package serial

import (
	"fmt"

	"go.bug.st/serial/enumerator"
)

func (host) adapters() ([]adapter, error) {
	ports, err := enumerator.GetDetailedPortsList()
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports (%w): set REDBEE_SERIAL_PORT, such as to COM3", err)
	}
	var adapters []adapter
	for _, p := range ports {
		if p.IsUSB {
			adapters = append(adapters, adapter{device: p.Name, vendor: p.VID, product: p.Product})
		}
	}
	return adapters, nil
}
