package device

import "github.com/redbee-rfid/redbee/internal/credential"

// State is what a reader has confirmed.
type State struct {
	Condition
	// Unreachable is why nothing can be sent now, for users, with api.CodeOffline. It is nil if a try makes sense.
	Unreachable error
	List        ListState
}

// Condition is the part of a State that can be compared.
type Condition struct {
	Memory
	// Found says that the reader has been heard or added, in this run or an earlier one.
	Found     bool
	Online    bool
	Encrypted bool
	// Shared says that a second reader answers in its place too.
	Shared  bool
	Antenna Tristate
	// Quality is the share of recent commands that were answered at once, in steps of 10 percent, or -1.
	Quality int
	Pins    [Pins + 1]PinState
	// Fault is what the user has to see to, beyond the reader's being silent.
	Fault Fault
}

// Memory is what the door stores for a device, and hands back after a restart.
type Memory struct {
	Firmware, Info string
	Can            Can
	// WantedAntenna is what a user has set it to.
	WantedAntenna Tristate
	// WereOutputs are pins that can't be read until the reader restarts.
	WereOutputs PinSet
	// Tampered is the reader's last word on that, since whoever opens it may also cut its line.
	Tampered bool
}

// Can is what a reader can do. It is zero until the reader has said.
type Can struct {
	Outputs PinSet `json:"outputs,omitempty"`
	Inputs  PinSet `json:"inputs,omitempty"`
	// Stored is the size of its list.
	Stored int `json:"stored,omitempty"`
	// Swipes is the kind of credential that it gives, and so which tags it can store. Bits includes Wiegand26.
	Swipes credential.Kind `json:"swipes,omitempty"`
	// Machine says that it shows a tag that lies on it, by repeating the Swipe.
	Machine bool `json:"machine,omitempty"`
	// Untimed says that it doesn't promise to time its outputs, though others of its kind do.
	Untimed bool `json:"untimed,omitempty"`
	// HighOnly says that its outputs can't be active low, since they are low whenever it starts.
	HighOnly bool `json:"high_only,omitempty"`
	// StandsAlone says that people can keep its list at the reader, and that it works with no gateway at all.
	StandsAlone bool `json:"stands_alone,omitempty"`
}

// PinState is what is confirmed of a pin.
type PinState struct {
	// Is is Read, Idle, Armed or, for any active output, Keep. It is Leave while nothing is confirmed.
	// Idle must mean that no tag can fire the pin, even after a power cut or with the gateway away.
	Is   Mode
	High Tristate // the level
	// Busy says that a command for it is under way, or is owed before the gateway may stop.
	Busy bool
	// Activating says that the command under way makes it active.
	Activating bool
	// Fault is set for an input whose level can't be trusted, or a pin that the reader doesn't have.
	Fault Fault
}

// ListState is what is known of the reader's list. Its slices are replaced, never changed in place.
type ListState struct {
	// Held is every tag that may be on the list. The door stores it.
	Held []credential.Credential
	// Stored is the list as far as is known, and Confirmed the part of it that has been read back.
	Stored, Confirmed []credential.Credential
	// Revision changes with any of the three.
	Revision int
	// Count is the list's length as last read back, or nil.
	Count *int
	// Read says that a Kept list has been read back since the start, and Verified that nothing is in doubt since.
	Read, Verified bool
}

// Fault is one of api's problem codes, and a sentence that names the reader and the fix. The zero value is none.
type Fault struct{ Code, Text string }

// PinSet is some of a reader's pins.
type PinSet uint8

// AllPins has each pin.
const AllPins PinSet = 1<<(Pins+1) - 2

// Has reports whether a pin is in the set.
func (s PinSet) Has(pin int) bool { return s&(1<<pin) != 0 }

// With returns the set with a pin in it, or out of it.
func (s PinSet) With(pin int, in bool) PinSet {
	if in {
		return s | 1<<pin
	}
	return s &^ (1 << pin)
}

// List returns the pins in rising order.
func (s PinSet) List() []int {
	pins := []int{}
	for pin := 1; pin <= Pins; pin++ {
		if s.Has(pin) {
			pins = append(pins, pin)
		}
	}
	return pins
}

// Tristate is a bool that may be unknown.
type Tristate uint8

// Its values.
const (
	Unknown Tristate = iota
	No
	Yes
)

// Known returns Yes or No.
func Known(value bool) Tristate {
	if value {
		return Yes
	}
	return No
}

// Pointer returns nil for Unknown.
func (t Tristate) Pointer() *bool {
	if t == Unknown {
		return nil
	}
	return new(t == Yes)
}
