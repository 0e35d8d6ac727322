// Package xbee sets up an XBee 802.15.4 module for a network of readers, by its AT commands.
package xbee

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/cli/prompt"
)

// Rates returns the rates to look for a module at. The likeliest comes last again, for a module
// that was still in command mode at first.
func Rates(likeliest int) []int {
	others := slices.DeleteFunc([]int{9600, 115200, 57600, 38400, 19200, 4800, 2400, 1200}, func(rate int) bool { return rate == likeliest })
	return slices.Concat([]int{likeliest}, others, []int{likeliest})
}

// Setup finds the module at one of the rates, and shows its old and new values. If there is anything
// to write and approve returns nil, it writes them, restarts the module and reads them back.
func Setup(ctx context.Context, open bpan.Opener, tries []int, wish Wish, approve func() error, d *prompt.Dialog) error {
	baud, old, err := find(ctx, open, tries, d)
	if err != nil {
		return err
	}
	next := wish.applied(old)
	d.Say("Found an XBee at %d baud: serial number %08X%08X, firmware %X.\n", baud, old["SH"], old["SL"], old["VR"])
	d.Say("%s", comparison(old, next, wish.Key != ""))
	d.Say("%s\n", wish.Role.explanation())
	if next["EE"] == 0 {
		d.Say("Without encryption, anyone in radio range can read tags and open doors. Add --new-key FILE for the\n" +
			"first module, and --key-file FILE for the others.\n")
	}
	if maps.Equal(old, next) && wish.Key == "" {
		d.Say("Nothing to change.")
		return nil
	}
	if err := approve(); err != nil {
		return err
	}
	if err := write(ctx, open, baud, old, next, wish.Key, d); err != nil {
		return err
	}
	if err := check(ctx, open, next, d); err != nil {
		return fmt.Errorf("the values were written, but %w: run 'redbee setup xbee' again to see what it has", err)
	}
	d.Say("Written, and read back after a restart. Give every module the same network id, channel and key.")
	return nil
}

func find(ctx context.Context, open bpan.Opener, tries []int, d *prompt.Dialog) (int, values, error) {
	for i, baud := range tries {
		done := d.Busy(fmt.Sprintf("Looking for an XBee at %d baud (try %d of %d)", baud, i+1, len(tries)), 0)
		found, err := read(ctx, open, baud)
		done()
		if !errors.Is(err, errSilent) {
			return baud, found, err
		}
	}
	return 0, nil, errors.New("no XBee answers: check that it sits the right way round on a USB carrier board, not on a reader. " +
		"One that sleeps, or whose guard time, command character or parity was changed, needs Digi's XCTU to recover it")
}

func read(ctx context.Context, open bpan.Opener, baud int) (values, error) {
	s, err := enter(ctx, open, baud)
	if err != nil {
		return nil, err
	}
	names, found := []string{"SH", "SL", "VR"}, values{}
	for _, r := range registers {
		names = append(names, r.name)
	}
	for i := 0; err == nil && i < len(names); i++ {
		found[names[i]], err = s.get(ctx, names[i])
	}
	if errors.Is(err, errRefused) {
		err = fmt.Errorf("%w, so it has Zigbee or other firmware, and not 802.15.4. Nothing was changed: "+
			"load the 802.15.4 firmware with Digi's XCTU, or use another module", err)
	}
	if left := s.leave(ctx, "CN"); err == nil {
		err = left
	}
	return found, err
}

func write(ctx context.Context, open bpan.Opener, baud int, old, next values, key Key, d *prompt.Dialog) error {
	defer d.Busy("Writing", 0)()
	s, err := enter(ctx, open, baud) // anew, since the user may have thought for longer than command mode lasts
	if err != nil {
		return fmt.Errorf("%w, so nothing was changed", err)
	}
	if err := set(ctx, s, old, next, key); err != nil {
		_ = s.leave(ctx, "FR") // failing that, the next power cut drops them
		return fmt.Errorf("%w. Nothing was saved", err)
	}
	if err := s.run(ctx, "WR", ""); err != nil {
		s.close()
		return fmt.Errorf("%w: run 'redbee setup xbee' again after unplugging it, to see what it has saved", err)
	}
	_ = s.leave(ctx, "FR") // a module that applies BD on WR answers at the new rate; the check decides
	return nil
}

func set(ctx context.Context, s *session, old, next values, key Key) error {
	// An answer also proves command mode. Outside it, the key would go out over the air.
	switch serial, err := s.get(ctx, "SL"); {
	case err != nil:
		return err
	case serial != old["SL"]:
		return errors.New("this is another module than the one that was shown")
	}
	if key != "" {
		if err := s.run(ctx, "KY", string(key)); err != nil {
			return err
		}
	}
	for _, r := range registers {
		if next[r.name] == old[r.name] {
			continue
		}
		err := s.run(ctx, r.name, hex(next[r.name]))
		if r.name == "CH" && errors.Is(err, errRefused) {
			return fmt.Errorf("%w: an XBee-PRO takes only the channels 12 to 23", err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func check(ctx context.Context, open bpan.Opener, want values, d *prompt.Dialog) error {
	defer d.Busy("Reading back", 0)()
	got, err := read(ctx, open, rate(want["BD"]))
	if errors.Is(err, errSilent) { // it may have been starting still
		got, err = read(ctx, open, rate(want["BD"]))
	}
	if err != nil {
		return err
	}
	for _, r := range registers {
		if got[r.name] != want[r.name] {
			return fmt.Errorf("after a restart its %s is %s, not %s", r.meaning, r.show(got[r.name]), r.show(want[r.name]))
		}
	}
	return nil
}
