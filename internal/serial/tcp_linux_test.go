package serial

import (
	"bytes"
	"io"
	"net"
	"testing"
	"time"
)

func TestAnExpiredCommandNeverReachesAServerThatStalled(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	opened := mustOpen(t, New("tcp://"+listener.Addr().String()))
	server, err := listener.Accept()
	must(t, err)
	defer server.Close()

	// The server reads nothing, so its window closes, and what follows waits in the client's kernel.
	for filler := make([]byte, 16<<10); opened.(*stream).unsent() < 8*len(filler); time.Sleep(time.Millisecond) {
		_, err := opened.Write(filler)
		must(t, err)
	}
	sendBefore(t, opened, "sio 1:1\r", 50*time.Millisecond)
	_, err = opened.Read(make([]byte, 1))
	wantError(t, err, "takes no bytes")
	_, err = opened.Write([]byte{0}) // a read ends as the closing begins, and a write waits until that is over
	wantError(t, err, "takes no bytes")
	if got, _ := io.ReadAll(server); len(got) == 0 || bytes.Contains(got, []byte("sio")) {
		t.Errorf("the server got %d bytes, ending in %q", len(got), got[max(0, len(got)-10):])
	}
}
