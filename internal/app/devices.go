package app

import (
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/config"
	"github.com/redbee-rfid/redbee/internal/device"
	"github.com/redbee-rfid/redbee/internal/device/em4100"
	"github.com/redbee-rfid/redbee/internal/device/esphome"
	"github.com/redbee-rfid/redbee/internal/device/osdp"
	"github.com/redbee-rfid/redbee/internal/serial"
	"github.com/redbee-rfid/redbee/internal/serial/capture"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// kinds are the readers that can be added.
var kinds = map[string]func(device.Host) device.Driver{
	api.KindESPHome: esphome.NewDriver,
	api.KindEM4100:  em4100.NewDriver,
	api.KindOSDP:    osdp.NewDriver,
}

// drivers returns a driver for each kind.
func (a *App) drivers(epoch time.Time) map[string]device.Driver {
	ports := &a.addedPorts
	ports.captureFile, ports.log, ports.recorders = a.config.CaptureFile, a.log, map[string]*capture.Recorder{}
	a.closers, a.droppedCapture = append(a.closers, ports), append(a.droppedCapture, ports.dropped)
	return driversOn(device.Host{Epoch: epoch, Keys: &keys{app: a, unsaved: map[string][]byte{}}, OpenSerial: ports.open})
}

// TrialDrivers returns drivers that can only try readers which were added before, for use without a gateway.
func TrialDrivers() map[string]device.Driver {
	return driversOn(device.Host{Epoch: time.Now(), OpenSerial: new(addedPorts).open})
}

func driversOn(host device.Host) map[string]device.Driver {
	drivers := map[string]device.Driver{}
	for kind, newDriver := range kinds {
		drivers[kind] = newDriver(host)
	}
	return drivers
}

// isAddedPort reports whether an added reader has a serial device.
func (a *App) isAddedPort(device string) bool {
	for _, address := range a.gateway.Directory().Readers() {
		if address.Kind != "" && samePort(address.Port, device) {
			return true
		}
	}
	return false
}

// samePort reports whether two ports, each perhaps with its rate, are one.
func samePort(a, b string) bool {
	first, firstErr := config.ParseLine(a)
	second, secondErr := config.ParseLine(b)
	return a == b || (firstErr == nil && secondErr == nil && serial.Same(first.Port, second.Port))
}

// keys implements device.Keys.
type keys struct {
	app *App

	mu      sync.Mutex
	unsaved map[string][]byte // what the journal will yet write, and so must not be written over with less
}

func (k *keys) Get(name string) ([]byte, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if value, ok := k.unsaved[name]; ok {
		return value, nil
	}
	return k.app.store.Get(storage.Keys, name)
}

func (k *keys) Put(name string, value []byte) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	err := k.app.gateway.Store(storage.Put{Table: storage.Keys, Key: name, Value: value})
	if delete(k.unsaved, name); err != nil {
		k.unsaved[name] = value
	}
	return err
}
