package sim

import "golang.org/x/sys/unix"

// speed is a terminal's baud rate, or 0 if it can't be read.
func speed(fd int) int {
	settings, err := unix.IoctlGetTermios(fd, unix.TIOCGETA)
	if err != nil {
		return 0
	}
	return int(settings.Ospeed)
}

func setSpeed(fd, baud int) error {
	settings, err := unix.IoctlGetTermios(fd, unix.TIOCGETA)
	if err != nil {
		return err
	}
	settings.Ispeed, settings.Ospeed = uint64(baud), uint64(baud)
	return unix.IoctlSetTermios(fd, unix.TIOCSETA, settings)
}
