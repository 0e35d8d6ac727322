// Package capture records serial traffic with its times, and reads such a record back.
// docs/simulator.md describes the format.
package capture

import (
	"fmt"
	"strconv"
	"time"
)

const (
	magic   = "redbee-capture"
	version = "1"

	// MaxSize is where a recording stops, in bytes.
	MaxSize = 16 << 20

	// maxQuoted keeps a line under 72 columns, where mail programs start to wrap.
	maxQuoted = 48
)

// Kind is what a line of a capture tells.
type Kind string

// The kinds of [Record].
const (
	Open   Kind = "open"   // the host opened the port
	Close  Kind = "close"  // the host closed it
	Host   Kind = "host"   // bytes from the host
	Reader Kind = "reader" // bytes to the host
	Gap    Kind = "gap"    // traffic is missing here
)

// Record is one line of a capture.
type Record struct {
	At   time.Duration // since the recording began
	Kind Kind
	Baud int    // with Open
	Data []byte // with Host and Reader
}

// appendTo writes the record, as several lines if its data is long.
func (r Record) appendTo(text []byte) []byte {
	head := fmt.Sprintf("%d.%06d %s", r.At/time.Second, r.At%time.Second/time.Microsecond, r.Kind)
	switch r.Kind {
	case Open:
		return fmt.Appendf(text, "%s %d baud\n", head, r.Baud)
	case Close, Gap:
		return fmt.Appendf(text, "%s\n", head)
	}
	for data := r.Data; len(data) > 0; {
		var quoted []byte
		for len(data) > 0 && len(quoted) <= maxQuoted-len(`\xff`) {
			one := strconv.QuoteToASCII(string(data[:1]))
			quoted, data = append(quoted, one[1:len(one)-1]...), data[1:]
		}
		text = fmt.Appendf(text, "%s \"%s\"\n", head, quoted)
	}
	return text
}
