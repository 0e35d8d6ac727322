package doctor

import (
	"errors"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/redbee-rfid/redbee/internal/storage"
)

const (
	probeSize = 64 << 10
	// clockSlack allows for a file system that keeps local time, or another machine's.
	clockSlack = 24 * time.Hour
)

// checkCanStart looks for what would stop a gateway's start.
func (e *exam) checkCanStart() {
	set := e.Settings
	if err := set.CheckListeners(); err != nil {
		e.note(checkSettings, Failed, "%v", err)
	}
	if set.HTTPListen != "off" {
		if err := canListen(set.HTTPListen); err != nil {
			e.note(checkGateway, Failed, "none is running, and its page can't listen on %s (%v): set REDBEE_HTTP_LISTEN to a free address", set.HTTPListen, err)
			return
		}
	}
	e.note(checkGateway, OK, "none is running, so the port is opened here")
}

func canListen(address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return cause(err)
	}
	return listener.Close()
}

// cause returns the system's own reason.
func cause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}

func (e *exam) checkData() {
	dir := e.Settings.DataDir
	nearest := filepath.Clean(dir)
	for missing(nearest) && filepath.Dir(nearest) != nearest {
		nearest = filepath.Dir(nearest)
	}
	database := filepath.Join(dir, storage.FileName)
	if err := canWrite(nearest, database); err != nil {
		e.note(checkData, Failed, "this user can't write to %s (%v): check its owner, permissions and free space, or set REDBEE_DATA_DIR", nearest, cause(err))
		return
	}
	if missing(database) {
		e.note(checkData, OK, "%s has no database yet, and the gateway can make one", dir)
		return
	}
	done := e.dialog.Busy("Checking the database", 0)
	err := storage.Check(dir)
	done()
	if err != nil {
		e.note(checkData, Failed, "%v", err)
		return
	}
	e.note(checkData, OK, "%s can be written to, and its database is sound", dir)
}

func missing(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// canWrite tries a file that it removes again, since permissions say nothing of a full or read-only disk.
func canWrite(dir, database string) error {
	if !missing(database) {
		file, err := os.OpenFile(database, os.O_RDWR, 0)
		if err != nil {
			return err
		}
		file.Close()
	}
	probe, err := os.CreateTemp(dir, ".redbee-doctor-*")
	if err != nil {
		return err
	}
	defer os.Remove(probe.Name())
	defer probe.Close()
	_, err = probe.Write(make([]byte, probeSize))
	return err
}

func (e *exam) checkClock() {
	const fix = "turn on NTP (sudo timedatectl set-ntp true)"
	database, err := os.Stat(filepath.Join(e.Settings.DataDir, storage.FileName))
	switch {
	case !e.Synchronised && err == nil && time.Until(database.ModTime()) > clockSlack:
		e.note(checkClock, Failed, "%s is before the database's last change, so timed rules let no one in: set the clock, or %s", now(), fix)
	case !e.Synchronised && !e.Settings.ClockTrusted:
		e.note(checkClock, Warning, "nothing synchronises it. If you use schedules or dates, %s, "+
			"or set REDBEE_CLOCK_TRUSTED=true if there is a clock chip", fix)
	case e.ZoneMissing:
		e.note(checkClock, OK, "%s; for schedules in your own time, set TZ", now())
	default:
		e.note(checkClock, OK, "%s", now())
	}
}

func now() string { return time.Now().Format("2006-01-02 15:04 MST") }
