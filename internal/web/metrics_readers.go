package web

import (
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/redbee-rfid/redbee/api"
)

// reader gives one reader's figures. What the gateway doesn't know is left out, so that no 1 claims that a silent door is locked.
func (s samples) reader(r *api.ReaderState, swipes map[string]uint64) {
	did := prometheus.Labels{"did": strconv.Itoa(r.DID)}
	s.gauge("reader_info", "Always 1, with the reader's name as a label.", 1,
		prometheus.Labels{"did": did["did"], "name": strings.ToValidUTF8(r.Name, "?")})
	s.gauge("reader_online", "Whether the reader answers.", oneIf(r.Online), did)
	for verdict, count := range fromZero(swipes, []string{"granted", "refused", "undecided"}) {
		s.counter("reader_swipes_total", "Swipes at the reader, by their verdict.", count, prometheus.Labels{"did": did["did"], "verdict": verdict})
	}
	if r.LinkQuality != nil {
		s.gauge("reader_link_quality_ratio", "The share of recent commands that were answered at once.", float64(*r.LinkQuality)/100, did)
	}
	if r.Sync != nil {
		s.gauge("reader_in_sync", "Whether the reader's list is as the directory wants it.", oneIf(r.Sync.InSync), did)
	}
	known := func(name, help string, value *bool) {
		if value != nil && r.Online {
			s.gauge(name, help+" Absent while that is not known.", oneIf(*value), did)
		}
	}
	if r.Door != nil {
		known("door_locked", "Whether the door is locked.", r.Door.Locked)
		known("door_open", "Whether the door stands open.", r.Door.Open)
		s.gauge("door_lockdown", "Whether a lockdown of the door has been ordered.", oneIf(r.Door.Lockdown), did)
		s.gauge("door_lockdown_confirmed", "Whether its reader has confirmed a lockdown.", oneIf(r.Door.LockdownConfirmed), did)
	}
	if r.Machine != nil {
		known("machine_in_use", "Whether the machine is switched on.", r.Machine.On)
		s.gauge("machine_out_of_service", "Whether the machine is out of service.", oneIf(r.Machine.OutOfService), did)
	}
}
