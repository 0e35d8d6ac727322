package door

import (
	"fmt"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/bpan"
)

// switches returns the on or online of each event of a type.
func (f *fixture) switches(kind string) (values []bool) {
	for _, event := range f.events {
		if event.Type == kind {
			values = append(values, (event.On != nil && *event.On) || (event.Online != nil && *event.Online))
		}
	}
	return values
}

func TestAStatusEventTellsOfSilenceAndReturn(t *testing.T) {
	mute := func(f *fixture) { f.mute = true }
	unmute := func(f *fixture) { f.mute = false }
	restart := (*fixture).restart
	step := func(input any) func(*fixture) { return func(f *fixture) { f.step(input) } }
	for name, c := range map[string]struct {
		steps []func(*fixture)
		want  string
	}{
		"silent, then back":       {[]func(*fixture){mute, unmute}, "[false true]"},
		"the link goes and comes": {[]func(*fixture){step(Link{}), step(Link{Up: true})}, "[false true]"},
		"a stop and a start":      {[]func(*fixture){step(Stop{}), step(Link{}), restart}, "[]"},
		"a reboot":                {[]func(*fixture){step(Packet{Event: bpan.Booted{Identity: identity}})}, "[]"},
		"dead at a start":         {[]func(*fixture){step(Stop{}), mute, restart}, "[false]"},
		"dead across a restart":   {[]func(*fixture){mute, restart, unmute}, "[false true]"},
	} {
		f := withSettings(t, wiredDoor)
		for _, do := range c.steps {
			do(f)
			f.wait(2 * time.Minute)
		}
		f.expect(name, f.switches(api.EventStatus), c.want)
	}
}

func TestALockdownsStartAndEndAreEvents(t *testing.T) {
	for want, commands := range map[string][]string{"[]": {"lock"}, "[true]": {"lockdown", "lockdown"}, "[true false]": {"lockdown", "lock", "lock"}} {
		f := withSettings(t, wiredDoor)
		for _, command := range commands {
			f.command(command)
		}
		f.restart()
		f.expect(fmt.Sprint(commands), f.switches(api.EventLockdown), want)
	}
}
