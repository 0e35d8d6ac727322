package clock

import (
	"testing"

	"golang.org/x/sys/unix"
)

func TestKernelStates(t *testing.T) {
	for name, tc := range map[string]struct {
		state unix.Timex
		err   error
		want  bool
	}{
		"after boot":             {state: unix.Timex{Maxerror: 16_000_000, Status: unix.STA_UNSYNC}},
		"timesyncd or ntpd":      {state: unix.Timex{Maxerror: 512_000, Status: unix.STA_PLL}, want: true},
		"chrony without rtcsync": {state: unix.Timex{Maxerror: 20_000, Status: unix.STA_UNSYNC}, want: true},
		"refused by seccomp":     {err: unix.EPERM},
	} {
		got := askKernel(func(state *unix.Timex) (int, error) {
			if state.Modes != 0 {
				t.Errorf("%s: the call would change the clock", name)
			}
			*state = tc.state
			return 0, tc.err
		})
		if got != tc.want {
			t.Errorf("%s: got %t, want %t", name, got, tc.want)
		}
	}
}
