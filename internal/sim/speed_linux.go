package sim

import "golang.org/x/sys/unix"

var speedCodes = map[uint32]int{
	unix.B300: 300, unix.B600: 600, unix.B1200: 1200, unix.B2400: 2400, unix.B4800: 4800,
	unix.B9600: 9600, unix.B19200: 19200, unix.B38400: 38400, unix.B57600: 57600,
	unix.B115200: 115200, unix.B230400: 230400, unix.B460800: 460800, unix.B921600: 921600,
}

// speed is a terminal's baud rate, or 0 if that is not a standard one.
func speed(fd int) int {
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil {
		return 0
	}
	return speedCodes[settings.Cflag&unix.CBAUD]
}

func setSpeed(fd, baud int) error {
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil {
		return err
	}
	for code, rate := range speedCodes {
		if rate == baud {
			settings.Cflag = settings.Cflag&^unix.CBAUD | code
		}
	}
	return unix.IoctlSetTermios(fd, unix.TCSETS, settings)
}
