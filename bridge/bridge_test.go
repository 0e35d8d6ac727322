package bridge

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/discovery"
)

func TestEventsGoToTheirTopicsInOrder(t *testing.T) {
	r := newRig(t)
	r.config.HomeAssistant = discovery.Site{}
	p := r.peer()
	r.start()
	var want []string
	for seq := range uint64(2 * maxUnacknowledged) {
		want = append(want, strconv.FormatUint(seq, 10))
		r.events <- api.Delivery{Seq: seq, DID: 5, Type: api.EventPin, Payload: []byte(want[seq])}
	}
	r.events <- api.Delivery{Seq: 1000, DID: 5, Type: api.EventSwipe, Late: true, Payload: []byte("old")}
	r.events <- api.Delivery{Seq: 1001, Type: api.EventSwipe, Payload: []byte("whose")}
	p.sees("redbee/5/late/swipe", "old")
	p.sees("redbee/unknown/events/swipe", "whose")
	if got := p.payloads("redbee/5/events/pin"); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	eventually(t, "every acknowledgement", func() bool { return len(r.acks.all()) == len(want)+2 })
	p.sees("redbee/bridge/status", online)
	r.retains("redbee/bridge/state", "redbee/bridge/status")
}

func TestStatesFollowTheBoard(t *testing.T) {
	r := newRig(t, reader(5), reader(7))
	p := r.peer()
	r.start()
	p.sees("redbee/bridge/state", `"readers":[5,7]`)
	p.sees("redbee/5/status", online)

	gone := reader(5)
	gone.Online = false
	r.board.SetReader(5, gone)
	p.sees("redbee/5/status", offline)
	if n := len(p.payloads("redbee/7/state")); n != 1 {
		t.Errorf("an unchanged state was sent %d times", n)
	}
	r.board.SetReader(5, nil)
	p.sees("redbee/5/state", "")
	p.sees("redbee/5/status", "")

	r.stop()
	p.sees("redbee/7/status", offline)
	p.sees("redbee/bridge/status", offline)
}

func TestCommandsAndRequests(t *testing.T) {
	r := newRig(t)
	p := r.peer()
	p.await(p.client.Publish("redbee/5/cmd", qos, true, "open"))
	p.publish("redbee/6/cmd", "unlock") // the gateway isn't there to hear it
	p.sees("redbee/6/cmd", "unlock")    // this broker acknowledges first, and then delivers
	r.start()
	p.sees("redbee/5/response", api.CodeRetained)
	p.sees("redbee/bridge/status", online)

	p.publish("redbee/"+strings.Repeat("9", maxName+1)+"/cmd", "fw")
	if !p.ask("redbee/7/cmd", "fw", "redbee/7/response").OK || !p.ask("redbee/bridge/request/tags/list", "{}", "redbee/bridge/response/tags/list").OK {
		t.Error("a response is not the handler's")
	}
	if got, want := r.commands.all(), []string{"5 open", "7 fw", "tags/list {}"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAllIsBackAfterTheBrokerRestarts(t *testing.T) {
	r := newRig(t, reader(5))
	p := r.peer()
	r.start()
	r.events <- swipe(1, api.Some(true), "Blue fob").delivery()
	p.sees("redbee/5/last", "Blue fob")
	p.sees(config5, "Reader 5")

	r.must(r.broker.Close())
	eventually(t, "a report of the outage", func() bool { return errors.Join(r.reports.all()...) != nil })
	r.startBroker()
	p = r.peer()
	p.sees(config5, "Reader 5")
	p.sees("redbee/bridge/status", online)
	r.retains(configGateway, config5, "redbee/5/last", "redbee/5/state", "redbee/5/status", "redbee/bridge/state", "redbee/bridge/status")
	if !p.ask("redbee/5/cmd", "fw", "redbee/5/response").OK {
		t.Error("a command failed")
	}
	if reports := r.reports.all(); len(r.rewinds.all()) != 2 || reports[len(reports)-1] != nil {
		t.Errorf("rewinds: %d, reports: %v", len(r.rewinds.all()), reports)
	}
}

func TestTwoGatewaysWithOneBaseTopicAreTold(t *testing.T) {
	r := newRig(t)
	r.start()
	r.peer().sees("redbee/bridge/status", online) // the built-in broker lets in both of two that connect in one instant
	r.start()
	eventually(t, "the report", func() bool { return errors.Is(errors.Join(r.reports.all()...), ErrDisplaced) })
}

func TestOptionalFieldsMayBeLeftOut(t *testing.T) {
	r := newRig(t)
	r.config = Config{BaseTopic: "shed", HomeAssistant: discovery.Site{Enabled: true, Prefix: "ha"}}
	p := r.peer()
	r.start()
	p.sees("shed/bridge/status", online)
	p.sees("ha/device/redbee_shed_gateway/config", "shed/bridge/state")
	if got := p.ask("shed/5/cmd", "open", "shed/5/response"); got.OK || got.Error != api.CodeForbidden {
		t.Errorf("got %+v", got)
	}

	Run(t.Context(), Config{})
	Run(t.Context(), Config{Report: r.reports.add})
	if err := errors.Join(r.reports.all()...); err == nil || !strings.Contains(err.Error(), "Config.Client") {
		t.Errorf("without a client: %v", err)
	}
}
