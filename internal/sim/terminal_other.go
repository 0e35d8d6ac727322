//go:build !linux && !darwin

package sim

func startTerminal(*Server, func()) (name string, stop func(), err error) {
	return "", nil, ErrNoPTY
}
