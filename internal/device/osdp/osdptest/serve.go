package osdptest

import (
	"io"
	"time"

	"github.com/redbee-rfid/redbee/internal/device/osdp/wire"
)

// Serve has some readers answer on a stream, until it fails. They are its own meanwhile.
func Serve(stream io.ReadWriter, readers ...*Reader) {
	var decoder wire.Decoder
	buffer := make([]byte, 256)
	for {
		n, err := stream.Read(buffer)
		if err != nil {
			return
		}
		for _, f := range decoder.Feed(buffer[:n]) {
			for _, r := range readers {
				if answer := r.Hear(time.Now(), f); len(answer) > 0 {
					_, _ = stream.Write(answer) // the next Read fails too
				}
			}
		}
	}
}
