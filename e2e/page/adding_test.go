//go:build e2e

package page_test

import (
	"testing"

	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/device/osdp/osdptest"
	"github.com/redbee-rfid/redbee/internal/sim"
)

func TestAddingReadersToASiteWithNoLine(t *testing.T) {
	t.Parallel()
	bus := rig.StartOSDPBus(t, &osdptest.Reader{Address: 3, Serial: 7, Untimed: true})
	g := rig.StartGateway(t, "REDBEE_SERIAL_PORT=none")
	p := openTab(t, g.URL())
	p.expectFailed("api/readers/add", "api/readers/set")
	p.sees("No reader yet")
	p.seesNo("RedBee")
	p.inspect("no-line")

	p.click("Add a reader")
	p.fill("Host", "127.0.0.1")
	p.fill("API key", "short")
	p.click("Add")
	p.sees("API key: An ESPHome key has 44 characters")
	p.inspect("add-reader")
	p.click("OSDP")
	p.fill("Serial port", bus)
	p.fill("Address", "3")
	p.fill("Name", "Gate")
	p.click("Add")
	p.sees("Id 100 · OSDP · on "+bus+" · address 3", "Link Encrypted", "What is wired to it")
	for _, redBeesOwn := range []string{"Console", "Stored tags", "The reader alone", "OUT1", "Link quality"} {
		p.seesNo(redBeesOwn)
	}
	p.holds(`!document.querySelector('[value=machine], [aria-label="Pin 1"] [value=contact], [aria-label="Pin 3"] [value=strike]')`)
	p.choose("Pin 1 > Pin 1", "Door lock")
	p.sees("Who decides")
	p.seesNo("It only reports")
	p.choose("What it reads", "125 kHz fobs (EM4100)")
	p.click("Save set-up")
	p.sees("doesn't promise to time its outputs, so pin 1 may stay active")
	p.click("Save anyway")
	p.sees("among 10,000 tags, one in 1,700")
	p.click("OK")
	g.MustCall("tags/add", `{"card":"0000000001","name":"Member 1"}`)
	p.sees("Locked", "No one gets in while the gateway is down: this reader stores no tags", "Added Gate (name: Gate; device: osdp on")
	p.inspect("osdp-reader")

	p.goTo("system")
	p.seesNo("Serial link")
	p.click("Add a reader")
	p.click("Plain serial")
	p.fill("Serial port", rig.StartPlainReader(t).Port)
	p.click("Add")
	p.sees("Reader 101", "Link Not encrypted", "this reader has no pins")
	p.seesNo("What it reads")
	p.choose("Which door it opens", "Gate")
	p.click("Save set-up")
	p.sees("Ready Opens Gate")
	p.seesNo("Who decides")
	p.inspect("inside-reader")
	p.goTo("")
	p.sees("All 2 readers")
	p.inspect("added-readers")
}

func TestReplacingADeadRedBee(t *testing.T) {
	t.Parallel()
	readers := rig.StartTCPReaders(t, sim.Config{Readers: rig.Direct(1)})
	g := rig.StartGateway(t, readers.Setting())
	g.WaitOnline(1)
	g.MustCall("readers/set", `{"did":1,"name":"Porch","access":"gateway","pins":{"1":{"role":"strike"}}}`)
	g.MustCall("tags/add", `{"tag":"`+blueFob+`","name":"Member 1"}`)
	p := openTab(t, g.URL()+"/#/reader?did=1")
	p.expectFailed("api/readers/add")
	p.sees("1 tag, up to date", "What is wired to it")
	for _, notForAHousehold := range []string{"Replace", "Add a reader", "Which door", "What it reads", "ncrypted", "No one gets in"} {
		p.seesNo(notForAHousehold)
	}

	readers.Unplug()
	p.click("Replace this reader")
	p.click("Plain serial")
	p.fill("Serial port", rig.StartPlainReader(t).Port)
	p.click("Replace")
	p.sees("Its name, people, lockdown and history stay")
	p.click("Replace")
	p.sees("The old reader could not be made safe")
	p.inspect("replace-by-force")
	p.click("Replace anyway")
	p.sees("Porch Id 1 · Plain serial", "Member 1", "this reader has no pins")
}

func TestTheDemosESPHomeReader(t *testing.T) {
	t.Parallel()
	d := startDemo(t, "")
	p := openTab(t, d.url+"/#/reader?did=100")
	p.sees("Tool shed Id 100 · ESPHome", "Locked", "Link Encrypted", "1 of 200 places")
	p.inspect("esphome-reader")
	d.act("swipe 100 " + blueFob)
	p.sees("Unlocked For a moment")
	d.act("power 100 off")
	p.sees("Offline")
	d.act("power 100 on")
	p.sees("Online", "Locked")
	d.act("pin 100 3 0")
	p.sees("Unlocked For a moment")
}
