package demo

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/app"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// The demo's readers.
const (
	frontDoor = 5
	workshop  = 7
	desk      = 9
	laser     = 11
	shed      = 100
)

// simulated are the demo's readers.
type simulated struct {
	redBees *sim.Server
	shed    *shedBoard
}

// ask gives a line of the simulator's language to the reader that it names.
func (s simulated) ask(line string) (string, error) {
	if words := strings.Fields(line); len(words) > 1 && words[1] == strconv.Itoa(shed) {
		return "", s.shed.act(words[0], words[2:])
	}
	return s.redBees.Ask(line)
}

// fob is a tag that the demo's visitors, and its panel, can swipe.
type fob struct {
	api.TagNumber
	Name string `json:"name"`
}

func newFob(name string, tag bpan.Tag) fob {
	return fob{TagNumber: directory.Number(credential.FromTag(tag)), Name: name}
}

var (
	deskTag  = bpan.Tag{128, 0, 77, 43, 145}
	blueFob  = newFob("Blue fob", bpan.Tag{128, 64, 246, 54, 92})
	member   = newFob("Member 42", bpan.Tag{15, 84, 36, 18, 14})
	lostFob  = newFob("Lost fob", bpan.Tag{210, 0, 66, 60, 168})
	deskCard = newFob("Desk card", deskTag)
	fobs     = []fob{
		blueFob, member, lostFob, deskCard,
		newFob("New fob", bpan.Tag{96, 0, 21, 7, 200}), newFob("Another new fob", bpan.Tag{96, 0, 21, 135, 36}),
	}
)

func siteReaders() []sim.ReaderConfig {
	return []sim.ReaderConfig{
		{ID: frontDoor, BPAN: true, BootPrompt: true},
		{ID: workshop, BPAN: true, BootPrompt: true},
		{ID: desk, BPAN: true, BootPrompt: true, Tags: []sim.Tag{sim.Tag(deskTag)}},
		{ID: laser, BPAN: true, BootPrompt: true},
	}
}

// furnish sets the site up through the same operations that a user has.
func furnish(ctx context.Context, gateway *app.App) error {
	for changes := gateway.Board.Changes(ctx); len(gateway.Board.Readers()) < len(siteReaders()); {
		select {
		case <-changes:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	for _, step := range [][2]string{
		{"readers/set", `{"did":5,"name":"Front door","access":"gateway","held_open_s":30,"forced_alarm":true,
			"pins":{"1":{"role":"strike"},"2":{"role":"contact"},"3":{"role":"exit"}}}`},
		{"readers/set", `{"did":7,"name":"Workshop","access":"gateway","pins":{"1":{"role":"strike"},"2":{"role":"pulse"},"4":{"role":"output"}}}`},
		{"readers/set", `{"did":9,"name":"Front desk"}`},
		{"readers/set", `{"did":11,"name":"Laser cutter","access":"gateway","session_max_s":7200,"pins":{"1":{"role":"machine"},"2":{"role":"pulse"}}}`},
		{"readers/add", `{"did":100,"name":"Tool shed","kind":"esphome","port":"` + shedHost + `","key":"` + shedKey + `"}`},
		{"readers/set", `{"did":100,"access":"gateway","restricted":true,"pins":{"1":{"role":"strike"},"3":{"role":"exit","active":"low"}}}`},
		{"schedules/add", `{"schedule":"weekdays","windows":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"22:00"},
			{"days":["sat"],"from":"10:00","to":"16:00"}]}`},
		{"groups/add", `{"group":"members","access":[{"readers":[5]},{"readers":[7],"schedule":"weekdays"}]}`},
		{"groups/add", `{"group":"inducted","by_hand":true,"access":[{"readers":[11,100]}]}`},
		{"tags/add", `{"uid":"` + blueFob.UID + `","person":"m001","name":"Keyholder","label":"Blue fob","priority":true}`},
		{"people/set", `{"person":"m001","add_groups":["inducted"]}`},
		{"tags/add", `{"uid":"` + member.UID + `","person":"m042","name":"Member 42","groups":["members"]}`},
		{"tags/add", `{"uid":"` + lostFob.UID + `","person":"m042","label":"Lost fob","blocked":true}`},
	} {
		if response := gateway.Table.Call(ctx, ops.Caller{Name: api.ByLocal, Roles: ops.Admin}, step[0], []byte(step[1])); !response.OK {
			return fmt.Errorf("setting up the demo: %s: %s", step[0], response.Message)
		}
	}
	return nil
}

// operations are for the demo's panel on the page.
func operations(readers simulated) []ops.Operation {
	type typed struct {
		Line string `json:"line"`
	}
	return []ops.Operation{
		{Name: "demo/list", Summary: "List the demo's fobs.", Needs: ops.Admin, MQTT: ops.ControlAll,
			Audit: ops.Unaudited, Handler: ops.Handle(func(*ops.Call, api.Page) (api.List[fob], error) {
				return api.List[fob]{Items: fobs, Total: len(fobs)}, nil
			})},
		{Name: "demo/type", Summary: "Type a line at the simulator.", Needs: ops.Admin, MQTT: ops.ControlAll,
			Audit: ops.Unaudited, Handler: ops.Handle(func(_ *ops.Call, request typed) (string, error) {
				answer, err := readers.ask(request.Line)
				return answer, apierr.AsInvalid(err)
			})},
	}
}

// visit has people come and go until ctx ends.
func visit(ctx context.Context, readers simulated) {
	swipe := func(did int, f fob) string { return fmt.Sprintf("swipe %d %s", did, f.Tag) }
	script := []struct {
		after time.Duration
		line  string
	}{
		{2 * time.Second, swipe(frontDoor, blueFob)},
		{time.Second, "pin 5 2 1"},
		{3 * time.Second, "pin 5 2 0"},
		{2 * time.Second, swipe(laser, blueFob)},
		{3 * time.Second, swipe(desk, deskCard)},
		{8 * time.Second, swipe(workshop, member)},
		{5 * time.Second, swipe(laser, member)},
		{5 * time.Second, swipe(frontDoor, lostFob)},
		{10 * time.Second, swipe(frontDoor, member)},
		{10 * time.Second, swipe(desk, member)},
		{5 * time.Second, swipe(laser, blueFob)},
		{5 * time.Second, swipe(shed, blueFob)},
		{10 * time.Second, ""},
	}
	for i := 0; ; i++ {
		step := script[i%len(script)]
		select {
		case <-ctx.Done():
			return
		case <-time.After(step.after):
			_, _ = readers.ask(step.line) // the user may have given a reader another id
		}
	}
}
