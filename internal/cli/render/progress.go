package render

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// Scanning keeps a line of progress on a terminal, and names each reader above it as it is found.
// When readers is closed it wipes the line and returns.
func Scanning(terminal io.Writer, readers <-chan api.ReaderState) {
	start, found := time.Now(), map[int]bool{}
	ticks := time.NewTicker(time.Second)
	defer ticks.Stop()
	for {
		line := fmt.Sprintf("Searching for readers: %ds of up to 70s, %d found", time.Since(start)/time.Second, len(found))
		fmt.Fprint(terminal, line)
		reader, open := api.ReaderState{}, true
		select {
		case <-ticks.C:
		case reader, open = <-readers:
		}
		fmt.Fprint(terminal, "\r", strings.Repeat(" ", len(line)), "\r")
		if !open {
			return
		}
		if reader.Online && !found[reader.DID] {
			found[reader.DID] = true
			fmt.Fprintf(terminal, "Found %d: %s\n", reader.DID, Text(reader.Name))
		}
	}
}
