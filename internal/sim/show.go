package sim

import (
	"fmt"
	"strings"
)

func (n *Network) show(args []string) (string, error) {
	var text strings.Builder
	switch len(args) {
	case 0:
		for _, r := range n.readers {
			text.WriteString(r.state().summary())
		}
	case 1:
		id, err := parseID(args[0])
		if err != nil {
			return "", err
		}
		r, err := n.find(id)
		if err != nil {
			return "", err
		}
		text.WriteString(r.state().String())
	default:
		return "", errUsage
	}
	return text.String(), nil
}

func (s ReaderState) summary() string {
	mode := "direct"
	if s.BPAN {
		mode = "BPAN"
	}
	return fmt.Sprintf("reader %d: power %s, %s mode, %d baud, boot prompt %s, antenna %s, %d of %d tags\n",
		s.ID, onOff(s.Powered), mode, s.Baud, onOff(s.BootPrompt), onOff(s.Antenna), len(s.Tags), MaxTags)
}

func (s ReaderState) String() string {
	var text strings.Builder
	text.WriteString(s.summary())
	for i, p := range s.Pins {
		fmt.Fprintf(&text, "  pin %d: level %d, %s", i+1, p.Level, p.Mode)
		if p.Mode == PinAutopulse {
			fmt.Fprintf(&text, " to %d for %v", p.Autopulse.Level, p.Autopulse.Length)
		}
		text.WriteByte('\n')
	}
	for _, tag := range s.Tags {
		fmt.Fprintf(&text, "  tag %v\n", tag)
	}
	fmt.Fprintf(&text, "  writes: %d, of which %d changed nothing\n", s.Writes.Total(), s.Needless.Total())
	return text.String()
}

func (e PinEvent) String() string {
	state := fmt.Sprintf("is %d", e.Level)
	if !e.Driven && e.Cause != CauseWire {
		state = "is no longer driven"
	}
	return fmt.Sprintf("reader %d: pin %d %s (%s)", e.ID, e.Pin, state, e.Cause)
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
