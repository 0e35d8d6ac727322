package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/cli/parse"
)

// pinFlags gathers what the flags of `readers set` say about each pin, in any order.
type pinFlags struct {
	change *api.ReaderChange
	wired  map[string]bool // the pins that --pin has named
}

func addPinFlags(cmd *cobra.Command, change *api.ReaderChange) {
	f, flags := pinFlags{change, map[string]bool{}}, cmd.Flags()
	flags.Var(parsedFlag{"PIN=ROLE,LEVEL,TIME", f.wire}, "pin", "what is wired to a pin; repeat it for each")
	flags.Var(f.detail("PIN=NAME", func(p *api.PinChange) parsedFlag { return textFlag(&p.Name, "") }),
		"pin-name", "what Home Assistant calls a pin")
	flags.Var(f.detail("PIN=CLASS", func(p *api.PinChange) parsedFlag { return textFlag(&p.Class, "") }),
		"pin-class", "its device class there, such as motion or outlet")
	flags.Var(f.detail("PIN=TIME", func(p *api.PinChange) parsedFlag { return fieldFlag(&p.DebounceMS, "", parse.Milliseconds) }),
		"pin-debounce", "how long an input's level must hold to count")
	flags.Var(f.detail("PIN=BOOL", func(p *api.PinChange) parsedFlag { return fieldFlag(&p.Restore, "", parseSwitch) }),
		"pin-restore", "false leaves an output off after the reader restarts")
}

func (f pinFlags) wire(text string) error {
	pin, wiring, err := parse.Pin(text)
	switch {
	case err != nil:
		return err
	case f.wired[pin]:
		return fmt.Errorf("pin %s is given twice: put its parts together, as in %[1]s=strike,high,3s", pin)
	}
	f.wired[pin] = true
	if wiring.Null {
		return f.set(pin, wiring)
	}
	all := f.change.Pins.Value[pin].Value
	all.Role, all.Active, all.MS = wiring.Value.Role, wiring.Value.Active, wiring.Value.MS
	return f.set(pin, api.Some(all))
}

// detail is a flag for one field of a pin, which field reads.
func (f pinFlags) detail(form string, field func(*api.PinChange) parsedFlag) parsedFlag {
	return parsedFlag{form, func(text string) error {
		pin, value, ok := strings.Cut(text, "=")
		if pin = strings.TrimSpace(pin); !ok || !parse.IsPin(pin) {
			return fmt.Errorf("write %s, with a pin from 1 to 4", form)
		}
		all := f.change.Pins.Value[pin].Value
		if err := field(&all).Set(value); err != nil {
			return err
		}
		return f.set(pin, api.Some(all))
	}}
}

func (f pinFlags) set(pin string, settings api.Opt[api.PinChange]) error {
	if before := f.change.Pins.Value[pin]; before.Given && before.Null != settings.Null {
		return fmt.Errorf("--pin %s= clears all of that pin's settings, so give it no others", pin)
	}
	if !f.change.Pins.Given {
		f.change.Pins = api.Some(map[string]api.Opt[api.PinChange]{})
	}
	f.change.Pins.Value[pin] = settings
	return nil
}
