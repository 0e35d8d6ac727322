package bridge

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

func garage(open *bool) *api.ReaderState {
	state := reader(5, api.RoleOpener, api.RoleContact)
	state.Door = &api.DoorState{Open: open}
	return state
}

func TestTheOpenerIsPressedOnlyToMoveTheDoorAsWanted(t *testing.T) {
	r := newRig(t, garage(new(false)))
	p := r.peer()
	p.await(p.client.Publish("redbee/5/cmd", qos, true, "garage open"))
	r.start()
	p.sees("redbee/5/response", api.CodeRetained)

	closed, open := garage(new(false)), garage(new(true))
	presses := 0
	for i, step := range []struct {
		state                  *api.ReaderState
		command, handler, want string
		pressed                bool
	}{
		{state: reader(5, api.RoleStrike, api.RoleContact), command: "garage open", want: api.CodeInvalid},
		{state: garage(nil), command: "garage open", want: api.CodeOffline},
		{state: closed, command: "garage close"},
		{state: closed, command: "garage open", handler: api.CodeExpired, want: api.CodeExpired, pressed: true},
		{state: closed, command: " Garage  OPEN\r\n", pressed: true},
		{state: closed, command: "garage open", want: api.CodeBusy},
		{state: open, command: "garage open"},
		{state: open, command: "garage close", handler: api.CodeTimeout, want: api.CodeTimeout, pressed: true},
		{state: open, command: "garage close", want: api.CodeBusy},
	} {
		r.board.SetReader(5, step.state)
		r.failWith.add(step.handler)
		if step.pressed {
			presses++
		}
		response := p.ask("redbee/5/cmd", step.command, "redbee/5/response")
		if response.Error != step.want || response.OK != (step.want == "") || len(r.commands.all()) != presses {
			t.Fatalf("step %d: got %+v after %q", i, response, r.commands.all())
		}
	}
	if got := r.commands.all()[0]; got != "5 open" {
		t.Errorf("a press is %q", got)
	}

	r.stop()
	p.await(p.client.Publish("redbee/5/cmd", qos, true, ""))
	p.sees("redbee/bridge/status", offline)
	r.config.HomeAssistant.Commands = false
	r.start()
	p.sees("redbee/bridge/status", online)
	if got := p.ask("redbee/5/cmd", "garage open", "redbee/5/response").Error; got != api.CodeForbidden {
		t.Errorf("without commands, got %q", got)
	}
}

func TestADoorThatNeverArrivedCanBePressedAgain(t *testing.T) {
	g, now := newGarages(), time.Now()
	if !g.begin(5, true, now) || !g.begin(7, true, now) || g.begin(5, true, now.Add(travelTime-1)) || !g.begin(5, true, now.Add(travelTime)) {
		t.Error("each door must be left alone for its travel time, and no longer")
	}
}
