package api

// ReaderAddition is the request of readers/add.
type ReaderAddition struct {
	DID  int    `json:"did,omitempty"`  // by default the lowest from 100 that nothing names
	Name string `json:"name,omitempty"` // what people call it
	Kind string `json:"kind"`           // any but redbee, whose readers are found by themselves
	// Port is a host, or a serial port as in REDBEE_SERIAL_PORT. OSDP readers on one port are one bus.
	Port    string `json:"port"`
	Address int    `json:"address,omitempty"` // on an OSDP bus, 0 to 126
	// Key is ESPHome's API key, or an OSDP reader's present key in hex. No answer shows it.
	Key      string `json:"key,omitempty"`
	Insecure bool   `json:"insecure,omitempty"` // work without encryption
	// Replace puts the device in the place of the reader DID, which keeps its name, people, lockdown and history.
	Replace bool `json:"replace,omitempty"`
	Force   bool `json:"force,omitempty"` // replace a reader that can't be made safe and emptied first
}

// Abilities is what a reader can do.
type Abilities struct {
	Outputs []int `json:"outputs"` // the pins that can be outputs
	Inputs  []int `json:"inputs"`  // the pins that can be inputs
	Stored  int   `json:"stored"`  // how many tags its own list holds
	// Machine says that an output can switch a machine.
	Machine bool `json:"machine,omitempty"`
	// Bits says that it gives bare bits, whose meaning the setting reads says.
	Bits bool `json:"bits,omitempty"`
}

// Values of ReaderState.Kind and ReaderAddition.Kind.
const (
	KindRedBee  = "redbee"
	KindESPHome = "esphome"
	KindEM4100  = "em4100"
	KindOSDP    = "osdp"
)

// Values of ReaderSettings.Reads and ReaderChange.Reads.
const (
	ReadsRaw         = "raw"
	ReadsEM4100      = "em4100"
	ReadsNFC         = "nfc"
	ReadsNFCReversed = "nfc_reversed"
)
