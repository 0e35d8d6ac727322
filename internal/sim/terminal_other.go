//go:build !linux && !darwin

package sim

// SurviveBackground has nothing to do on this system.
func SurviveBackground() {}

func startTerminal(*Server, func()) (name string, stop func(), err error) {
	return "", nil, ErrNoPTY
}
