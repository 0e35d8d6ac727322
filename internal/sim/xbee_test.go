package sim

import (
	"testing"
	"time"
)

func TestXBeeNeedsSilenceRoundItsPluses(t *testing.T) {
	r := &rig{t: t, device: NewXBee(XBeeConfig{})}
	r.expect("ATID\r", "", "+++\r", "")
	r.do("x\r")
	r.wait(900 * ms)
	r.expect("+++", "", "+++", "OK\r", "AT\r", "OK\r")
	r.wait(10 * time.Second)
	r.expect("AT\r", "")
}

func TestXBeeRegisters(t *testing.T) {
	x := NewXBee(XBeeConfig{GuardTime: 10 * ms})
	r := &rig{t: t, device: x}
	r.expect("+++", "OK\r", "ATID\r", "3332\r", "atch\r", "C\r", "ATSH,SL,VR\r", "13A200\r40A1B2C3\r10EF\r",
		"ATID 0x00AB\r", "OK\r", "ATID\r", "AB\r", "ATCH1B\r", "ERROR\r", "ATVR1\r", "ERROR\r", "ATZZ\r", "ERROR\r", "ID\r", "ERROR\r",
		"ATKY00112233445566778899AABBCCDDEEFF\r", "OK\r", "ATKY\r", "OK\r", "ATKY100112233445566778899AABBCCDDEEFF\r", "ERROR\r")
	if s := x.State(); s.Active["ID"] != "3332" {
		t.Errorf("applied too soon: %v", s)
	}
	r.expect("ATWR,DLFFFF,CN\r", "OK\rOK\rOK\r")
	if s := x.State(); s.Active["DL"] != "FFFF" || s.Saved["KY"] != "112233445566778899AABBCCDDEEFF" || s.CommandMode {
		t.Errorf("not applied: %v", s)
	}
	r.expect("power off", "", "+++", "", "power on", "", "+++", "OK\r", "ATID,DL\r", "AB\r0\r", "ATRE,ID\r", "OK\r3332\r")
}

func TestXBeeChangesRateOnceApplied(t *testing.T) {
	x := NewXBee(XBeeConfig{})
	r := &rig{t: t, device: x}
	r.expect("+++", "OK\r", "ATBD4\r", "OK\r", "ATAC\r", "OK\r")
	x.SetHostBaud(r.now, 19200)
	r.expect("ATBD\r", "4\r", "ATCN\r", "OK\r")
	x.SetHostBaud(r.now, 9600)
	r.expect("+++", "")
}
