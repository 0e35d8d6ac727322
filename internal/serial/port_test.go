package serial

import (
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func mustOpen(t *testing.T, p *Port) io.ReadWriteCloser {
	t.Helper()
	stream, err := p.Open(t.Context(), 9600)
	must(t, err)
	t.Cleanup(func() { stream.Close() })
	return stream
}

func send(t *testing.T, w io.Writer, text string) {
	t.Helper()
	_, err := io.WriteString(w, text)
	must(t, err)
}

func expect(t *testing.T, r io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(r, got); err != nil || string(got) != want {
		t.Fatalf("got %q, %v; want %q", got, err, want)
	}
}

// readDuring returns the error of a Read that is waiting when the fault comes.
func readDuring(t *testing.T, stream io.Reader, fault func() error) error {
	t.Helper()
	time.AfterFunc(20*time.Millisecond, func() { _ = fault() })
	result := make(chan error, 1)
	go func() {
		_, err := stream.Read(make([]byte, 1))
		result <- err
	}()
	select {
	case err := <-result:
		return err
	case <-time.After(30 * time.Second):
		t.Fatal("the Read never ended")
		return nil
	}
}

// serialServer greets each client, and then hands over its connection or hangs up.
func serialServer(t *testing.T, greeting string, hangUp bool) (net.Listener, *Port, <-chan net.Conn) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	conns := make(chan net.Conn, 2)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			if _, err := io.WriteString(conn, greeting); err != nil || hangUp {
				conn.Close()
			}
			conns <- conn
		}
	}()
	return listener, New("tcp://" + listener.Addr().String()), conns
}

func TestTCPDropsStaleBytesAndEndsWithEitherSide(t *testing.T) {
	listener, p, conns := serialServer(t, strings.Repeat("old swipe\r\n", 100), false)
	stream, server := mustOpen(t, p), <-conns
	send(t, server, "new\r\n")
	expect(t, stream, "new\r\n")
	send(t, stream, "fw\r")
	expect(t, server, "fw\r")
	wantError(t, readDuring(t, stream, server.Close), "lost the connection")

	stream = mustOpen(t, p)
	if err := readDuring(t, stream, stream.Close); !errors.Is(err, os.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}

	listener.Close()
	_, err := p.Open(t.Context(), 9600)
	wantError(t, err, "start ser2net")
}

func TestTCPServerThatHangsUp(t *testing.T) {
	_, p, _ := serialServer(t, "Port already in use\r\n", true)
	if _, err := p.Open(t.Context(), 9600); !errors.Is(err, ErrBusy) {
		t.Errorf("got %v", err)
	}
	_, p, _ = serialServer(t, "", true)
	_, err := p.Open(t.Context(), 9600)
	wantError(t, err, "adapter is plugged in")
}
