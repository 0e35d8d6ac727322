package device

import (
	"context"
	"io"
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
)

// Address says where an added reader is, and which it is. Its JSON is a part of the database's format.
// A RedBee has none, since it is found on its line.
type Address struct {
	Kind     string `json:"kind"`
	Port     string `json:"port"`
	Unit     int    `json:"address,omitempty"` // on a bus
	Key      string `json:"key,omitempty"`     // a secret
	Insecure bool   `json:"insecure,omitempty"`
	// Identity tells this reader from any other that comes to answer there, such as by its serial number.
	Identity string `json:"identity,omitempty"`
}

// Driver does the I/O of one kind of reader. It costs nothing until it has a device. Its errors are for users.
type Driver interface {
	// Check refuses an address that can't work, and returns it in its plain form. It does no I/O.
	Check(Address) (Address, error)
	// Add returns once the reader has answered and is fit for use, with the address to store. It runs
	// beside the loop, and a device may be open at that address meanwhile.
	// An address that it has returned before is only tried, which changes nothing.
	Add(context.Context, Address) (Address, error)
	// Open returns a reader's device, and starts its link. It doesn't wait.
	Open(Setup) Device
}

// Setup is what a device starts from.
type Setup struct {
	Address Address
	Memory  Memory
	Held    []credential.Credential
	// Post has the loop call Take. It may wait for room, but not after Close, so call it only from the link's goroutines.
	Post func(body any)
}

// Host is what the program gives a driver.
type Host struct {
	Epoch time.Time // when the monotonic clock was at 0
	Keys  Keys
	// OpenSerial opens a serial or tcp:// port, and records its traffic if a capture is asked for.
	OpenSerial func(ctx context.Context, port string, baud int) (io.ReadWriteCloser, error)
}

// Keys are secrets that outlast their readers and any restore. Any goroutine may use them.
type Keys interface {
	// Get returns nil for a name that has none.
	Get(name string) ([]byte, error)
	// Put returns once the value is on disk. It is JSON.
	Put(name string, value []byte) error
}
