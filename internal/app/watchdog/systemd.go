package watchdog

import (
	"net"
	"os"
	"strconv"
	"time"
)

const notifyTime = 100 * time.Millisecond

// Systemd is the service manager, as sd_notify(3) reaches it. The zero value stands for none.
type Systemd struct {
	Socket  string
	Timeout time.Duration // the unit's WatchdogSec, or 0
}

// FindSystemd reads the variables that systemd gives a service.
func FindSystemd() Systemd {
	microseconds, _ := strconv.ParseInt(os.Getenv("WATCHDOG_USEC"), 10, 64)
	return Systemd{Socket: os.Getenv("NOTIFY_SOCKET"), Timeout: time.Duration(microseconds) * time.Microsecond}
}

// feedInterval shortens the usual interval to half of systemd's timeout, if that is less.
func (s Systemd) feedInterval(usual time.Duration) time.Duration {
	if s.Timeout <= 0 {
		return usual
	}
	return min(usual, s.Timeout/2)
}

// notify sends a state. It ignores a failure, since the next call repeats all of it.
func (s Systemd) notify(state string) {
	if s.Socket == "" {
		return
	}
	conn, err := net.Dial("unixgram", s.Socket)
	if err != nil {
		return
	}
	defer conn.Close()
	_ = conn.SetWriteDeadline(time.Now().Add(notifyTime))
	_, _ = conn.Write([]byte(state))
}
