package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/redbee-rfid/redbee/internal/serial/capture"
	"github.com/redbee-rfid/redbee/internal/sim"
)

type simOptions struct {
	readers, tcp, link, replay, firmware             string
	direct, factory, xbee, zigbee, trace, listQuirks bool
	quirks                                           []string
	baud                                             int
	radio                                            sim.Radio
	seed                                             uint64
}

func newSimCommand() *cobra.Command {
	var o simOptions
	cmd := &cobra.Command{
		Use:     "sim",
		GroupID: groupRun,
		Short:   "Simulate readers on a serial port, or replay a capture",
		Long:    "Simulate readers on a pseudo-terminal or a TCP port. While it runs, type:\n\n" + sim.Help,
		Example: `  redbee sim --readers 5,7,10-20 --link /tmp/redbee
  redbee sim --direct --tcp 127.0.0.1:7000
  redbee sim --loss 0.1 --quirk echo=yes
  redbee sim --replay capture.txt`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.readers, "readers", "5", "the readers' `ids`, such as 5,7,10-20")
	flags.BoolVar(&o.direct, "direct", false, "direct mode instead of BPAN; the id is then 1 unless given")
	flags.BoolVar(&o.factory, "factory", false, "one reader as it leaves the factory, for 'redbee setup'")
	flags.BoolVar(&o.xbee, "xbee", false, "an XBee module instead of readers, for 'redbee setup xbee'")
	flags.BoolVar(&o.zigbee, "zigbee", false, "as --xbee, but with Zigbee firmware, which is of no use to readers")
	flags.StringVar(&o.firmware, "firmware", "1.0.0", "the readers' answer to fw, a `version`")
	flags.StringVar(&o.replay, "replay", "", "play the readers' side of this capture `file`")
	flags.StringVar(&o.link, "link", "", "make this `path` a symbolic link to the pseudo-terminal")
	flags.StringVar(&o.tcp, "tcp", "", "listen on this `address`, such as 127.0.0.1:7000, instead")
	flags.IntVar(&o.baud, "baud", sim.DefaultBaud, "the devices' baud `rate`")
	flags.Float64Var(&o.radio.Loss, "loss", 0, "the `chance`, 0 to 1, that a radio packet is lost")
	flags.Float64Var(&o.radio.Noise, "noise", 0, "the `chance`, 0 to 1, that junk hits a packet")
	flags.DurationVar(&o.radio.Delay, "delay", 0, "the `time` that a packet takes, such as 20ms")
	flags.DurationVar(&o.radio.Jitter, "jitter", 0, "up to this much more `time`, at random")
	flags.Uint64Var(&o.seed, "seed", 1, "the `number` that the radio's chances are drawn from")
	flags.StringArrayVar(&o.quirks, "quirk", nil, "answer an open question of the protocol, as `name=value`; may be repeated")
	flags.BoolVar(&o.listQuirks, "list-quirks", false, "list those questions, and exit")
	flags.BoolVar(&o.trace, "trace", false, "print the bytes in both directions")
	return cmd
}

// simConflicts names the flags that would be ignored beside another.
var simConflicts = [][]string{
	{"replay", "xbee", "zigbee", "factory", "readers", "direct", "baud", "loss", "noise", "delay", "jitter", "seed", "quirk", "firmware"},
	{"xbee", "factory", "readers", "direct", "loss", "noise", "delay", "jitter", "seed", "quirk", "firmware"},
	{"zigbee", "factory", "readers", "direct", "loss", "noise", "delay", "jitter", "seed", "quirk", "firmware"},
	{"factory", "readers"},
	{"tcp", "link"},
}

func (o *simOptions) run(cmd *cobra.Command) error {
	if o.listQuirks {
		return listSimQuirks(cmd.OutOrStdout())
	}
	for _, names := range simConflicts {
		if i := slices.IndexFunc(names[1:], cmd.Flags().Changed); i >= 0 && cmd.Flags().Changed(names[0]) {
			return usageError{fmt.Errorf("--%s doesn't go with --%s: leave one out", names[1+i], names[0])}
		}
	}
	if o.direct && !cmd.Flags().Changed("readers") {
		o.readers = "1"
	}

	// Observers must not wait for a terminal that is paused, or the readers would stand still.
	notes := make(chan string, 4096)
	note := func(format string, args ...any) {
		select {
		case notes <- fmt.Sprintf(format, args...):
		default:
		}
	}
	device, about, err := o.device(note)
	if err != nil {
		return usageError{err}
	}
	baud := device.HostBaud()
	server := sim.NewServer(device)
	if o.trace {
		sides := map[bool]capture.Kind{true: capture.Host, false: capture.Reader}
		server.OnBytes(func(fromHost bool, p []byte) { note("%-6s %+q\n", sides[fromHost], p) })
	}
	ctx := cmd.Context()
	port, err := o.serve(ctx, server)
	if err != nil {
		return err
	}

	out := cmd.OutOrStdout()
	fmt.Fprintf(out, "%s\n\nREDBEE_SERIAL_PORT=%s\n", about, port)
	if baud != sim.DefaultBaud {
		fmt.Fprintf(out, "REDBEE_SERIAL_BAUD=%d\n", baud)
	}
	fmt.Fprint(out, "\nType 'help' for what you can do here. Ctrl-C stops it.\n")
	sim.SurviveBackground()
	go server.Console(cmd.InOrStdin(), func(text string, err error) {
		if err != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), err)
		} else if text != "" {
			note("%s", text)
		}
	})
	go func() {
		for ctx.Err() == nil {
			select {
			case text := <-notes:
				fmt.Fprint(out, text)
			case <-ctx.Done():
			}
		}
	}()
	server.Run(ctx)
	return nil
}

// device builds what the flags ask for, and says what it is.
func (o *simOptions) device(note func(string, ...any)) (_ sim.Device, about string, _ error) {
	switch {
	case o.replay != "":
		recorded, err := capture.Load(o.replay)
		if err != nil {
			return nil, "", err
		}
		if !slices.ContainsFunc(recorded.Records, func(r capture.Record) bool { return r.Kind == capture.Reader }) {
			return nil, "", fmt.Errorf("%s has nothing to play: no reader said anything in it", o.replay)
		}
		if recorded.CutLine > 0 {
			note("Line %d, the last, is incomplete and was left out.\n", recorded.CutLine)
		}
		replay := sim.NewReplay(recorded.Records)
		replay.OnEnd = func(missed int) {
			note("The capture has ended. Commands in it that this host never sent: %d.\n", missed)
		}
		return replay, fmt.Sprintf("Replaying %s once a host speaks.", o.replay), nil
	case o.xbee, o.zigbee:
		settings, ok := sim.XBeeAt(o.baud)
		if !ok {
			return nil, "", fmt.Errorf("--baud %d: an XBee runs at 1200, 2400, 4800, 9600, 19200, 38400, 57600 or 115200", o.baud)
		}
		return sim.NewXBee(sim.XBeeConfig{Settings: settings, Baud: o.baud, Zigbee: o.zigbee}), "Simulating an XBee module.", nil
	}
	return o.network(note)
}

func (o *simOptions) network(note func(string, ...any)) (_ sim.Device, about string, _ error) {
	if !sim.ValidBaud(o.baud) {
		return nil, "", fmt.Errorf("--baud %d: a reader runs at 2400, 4800, 9600, 19200, 57600 or 115200", o.baud)
	}
	if err := o.radio.Check(); err != nil {
		return nil, "", err
	}
	config := sim.Config{Baud: o.baud, Radio: o.radio, Seed: o.seed, OnPin: func(e sim.PinEvent) {
		if e.Changed {
			note("%v\n", e)
		}
	}}
	for _, setting := range o.quirks {
		if err := config.Quirks.Set(setting); err != nil {
			return nil, "", err
		}
	}
	if o.factory {
		reader := sim.FactoryReader()
		reader.Baud, reader.Firmware = o.baud, o.firmware
		config.Readers = append(config.Readers, reader)
		return sim.New(config), "Simulating a factory-fresh reader: id 1, direct mode.", nil
	}
	ids, err := sim.ParseIDs(o.readers)
	if err != nil {
		return nil, "", fmt.Errorf("--readers: %w", err)
	}
	for _, id := range ids {
		config.Readers = append(config.Readers, sim.ReaderConfig{ID: id, BPAN: !o.direct, BootPrompt: true, Baud: o.baud, Firmware: o.firmware})
	}
	noun, mode := "reader", "BPAN"
	if len(ids) > 1 {
		noun = "readers"
	}
	if o.direct {
		mode = "direct"
	}
	return sim.New(config), fmt.Sprintf("Simulating %s %s in %s mode. Try: swipe %d card 0040856634", noun, o.readers, mode, ids[0]), nil
}

// serve returns the port as REDBEE_SERIAL_PORT names it.
func (o *simOptions) serve(ctx context.Context, server *sim.Server) (string, error) {
	address := strings.TrimPrefix(o.tcp, "tcp://")
	if address == "" {
		pty, err := server.ServePTY(o.link)
		if err == nil {
			return filepath.Abs(pty.Path())
		}
		if !errors.Is(err, sim.ErrNoPTY) || o.link != "" {
			return "", err
		}
		address = "0"
	}
	if !strings.Contains(address, ":") {
		address = "127.0.0.1:" + address
	}
	bound, err := server.ServeTCP(ctx, address)
	if err != nil {
		return "", err
	}
	return "tcp://" + bound.String(), nil
}

func listSimQuirks(out io.Writer) error {
	fmt.Fprint(out, "The first value of each is the default.\n\n")
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, quirk := range sim.AllQuirks() {
		fmt.Fprintf(table, "%s=%s\t%s\n", quirk.Name, strings.Join(quirk.Values, "|"), quirk.Question)
	}
	return table.Flush()
}
