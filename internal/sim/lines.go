package sim

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Help lists the lines that a [Network] takes.
const Help = `swipe ID TAG         show a tag once; TAG is 128 64 246 54 92, 01026F6C3A or card 0040856634
rest ID TAG          leave a tag on the reader
lift ID              take it away
pin ID PIN 0|1       set the level on the wire to pin 1 to 4
sav ID               ground SAV: the next tag is added to the list
del ID               ground DEL: the next tag is removed
rfp ID 0|1           switch the antenna by the RFP pin
power ID off|on      cut or restore the reader's power
add ID               switch on one more BPAN reader
radio loss|noise P   set a chance for each packet, 0 to 1
radio delay|jitter T set a time, such as 20ms
raw "BYTES"          send the host these bytes, quoted as in Go: "T:ACK 1 2 3 4 5\r\n>"
hear ID "BYTES"      send one reader these bytes, such as half a command: "@0/5:sio 1:1"
show [ID]            print the state of one reader, or of all
help                 print this
`

// maxRadioDelay is the most that a user may ask of Radio.Delay and Radio.Jitter.
const maxRadioDelay = time.Minute

var errUsage = errors.New("wrong arguments")

// Do carries out a typed line: see [Help]. Blank lines and # comments do nothing.
func (n *Network) Do(now time.Duration, line string) error {
	_, err := n.Ask(now, line)
	return err
}

// Ask is Do, and also returns what show and help print.
func (n *Network) Ask(now time.Duration, line string) (text string, err error) {
	n.runUntil(now)
	words := strings.Fields(line)
	if len(words) == 0 || strings.HasPrefix(words[0], "#") {
		return "", nil
	}
	verb, args := strings.ToLower(words[0]), words[1:]
	usage := usageOf(verb)
	switch {
	case usage == "":
		return "", fmt.Errorf("unknown word %q: 'help' lists what you can type", words[0])
	case verb == "help":
		return Help, nil
	case verb == "show":
		text, err = n.show(args)
	case verb == "raw":
		err = n.rawLine(strings.TrimSpace(strings.TrimSpace(line)[len(words[0]):]))
	case verb == "hear":
		err = n.hearLine(args, line)
	case verb == "radio":
		err = n.radioLine(args)
	default:
		err = n.readerLine(verb, args)
	}
	if errors.Is(err, errUsage) {
		err = fmt.Errorf("%w; the form is\n%s", err, usage)
	}
	return text, err
}

// usageOf returns a verb's lines of the help.
func usageOf(verb string) string {
	var usage string
	for line := range strings.Lines(Help) {
		if strings.HasPrefix(line, verb+" ") {
			usage += "  " + line
		}
	}
	return strings.TrimRight(usage, "\n")
}

func (n *Network) readerLine(verb string, args []string) error {
	if len(args) == 0 {
		return errUsage
	}
	id, err := parseID(args[0])
	if err != nil {
		return err
	}
	args = args[1:]
	switch rest := strings.ToLower(strings.Join(args, " ")); {
	case (verb == "swipe" || verb == "rest") && rest != "":
		tag, err := parseTag(args)
		if err != nil {
			return err
		}
		if verb == "rest" {
			return n.Rest(n.now, id, tag)
		}
		return n.Swipe(n.now, id, tag)
	case verb == "pin" && len(args) == 2:
		pin, pinOK := number(args[0], 1, pinCount)
		if level, ok := number(args[1], 0, 1); ok && pinOK {
			return n.SetPin(n.now, id, pin, level)
		}
	case verb == "lift" && rest == "":
		return n.Lift(n.now, id)
	case verb == "sav" && rest == "":
		return n.GroundSAV(n.now, id)
	case verb == "del" && rest == "":
		return n.GroundDEL(n.now, id)
	case verb == "add" && rest == "":
		return n.Add(n.now, ReaderConfig{ID: id, BPAN: true, BootPrompt: true, Baud: n.config.Baud})
	case verb == "rfp" && (rest == "0" || rest == "1"):
		return n.SetRFP(n.now, id, rest == "1")
	case verb == "power" && (rest == "off" || rest == "on"):
		return n.Power(n.now, id, rest == "on")
	}
	return errUsage
}

func parseID(word string) (int, error) {
	id, ok := number(word, 1, MaxID)
	if !ok {
		return 0, fmt.Errorf("%q is not a reader's id: ids are 1 to %d", word, MaxID)
	}
	return id, nil
}

// ParseIDs takes a list such as "5,7,10-20".
func ParseIDs(list string) ([]int, error) {
	var ids []int
	for item := range strings.SplitSeq(list, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, err := parseID(strings.TrimSpace(from))
		if err != nil {
			return nil, err
		}
		last, err := parseID(strings.TrimSpace(to))
		if err != nil {
			return nil, err
		}
		if last < first {
			return nil, fmt.Errorf("the range %s runs backwards: write %d-%d", item, last, first)
		}
		for id := first; id <= last; id++ {
			ids = append(ids, id)
		}
		if len(ids) > MaxID {
			return nil, fmt.Errorf("too many readers: a network holds %d", MaxID)
		}
	}
	return ids, nil
}

func (n *Network) rawLine(quoted string) error {
	text, err := strconv.Unquote(quoted)
	if err != nil {
		return errUsage
	}
	n.Raw(n.now, []byte(text))
	return nil
}

func (n *Network) hearLine(args []string, line string) error {
	_, quoted, _ := strings.Cut(strings.TrimSpace(line), `"`)
	text, err := strconv.Unquote(`"` + quoted)
	if err != nil || len(args) < 2 {
		return errUsage
	}
	id, err := parseID(args[0])
	if err != nil {
		return err
	}
	return n.Hear(n.now, id, []byte(text))
}

func (n *Network) radioLine(args []string) (err error) {
	if len(args) != 2 {
		return errUsage
	}
	radio := n.config.Radio
	switch strings.ToLower(args[0]) {
	case "loss":
		radio.Loss, err = strconv.ParseFloat(args[1], 64)
	case "noise":
		radio.Noise, err = strconv.ParseFloat(args[1], 64)
	case "delay":
		radio.Delay, err = time.ParseDuration(args[1])
	case "jitter":
		radio.Jitter, err = time.ParseDuration(args[1])
	default:
		return errUsage
	}
	if err != nil {
		return errUsage
	}
	if err := radio.Check(); err != nil {
		return err
	}
	n.SetRadio(n.now, radio)
	return nil
}

// Check refuses values that make no sense.
func (r Radio) Check() error {
	for _, chance := range []float64{r.Loss, r.Noise} {
		if valid := chance >= 0 && chance <= 1; !valid {
			return fmt.Errorf("loss and noise are chances from 0 to 1, not %v: one packet in ten is 0.1", chance)
		}
	}
	for _, wait := range []time.Duration{r.Delay, r.Jitter} {
		if wait < 0 || wait > maxRadioDelay {
			return fmt.Errorf("delay and jitter are 0 to %v, not %v", maxRadioDelay, wait)
		}
	}
	return nil
}
