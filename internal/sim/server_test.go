package sim

import (
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
)

const patience = 30 * time.Second

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func runServer(t *testing.T, config Config) *Server {
	s := NewServer(New(config))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		s.Run(ctx)
		close(done)
	}()
	t.Cleanup(func() {
		cancel()
		<-done
	})
	return s
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// exchange sends a command, unless it is empty, and reads as many bytes as it wants.
func exchange(t *testing.T, port io.ReadWriteCloser, command, want string) {
	t.Helper()
	defer time.AfterFunc(patience, func() { port.Close() }).Stop()
	must(io.WriteString(port, command))
	got := make([]byte, len(want))
	if _, err := io.ReadFull(port, got); err != nil || string(got) != want {
		t.Fatalf("%q gave %q, %v; want %q", command, got, err, want)
	}
}

func TestInProcessAndUnplugging(t *testing.T) {
	s := runServer(t, Config{Readers: []ReaderConfig{{ID: 1, Baud: 19200}}})
	seen := map[bool]string{}
	s.OnBytes(func(fromHost bool, p []byte) { seen[fromHost] += string(p) })
	port := must(s.Open(t.Context(), 19200))
	exchange(t, port, "sio 2:1\r", okay)
	if state, _ := s.Reader(1); state.Pins[1].Level != 1 || seen[true] != "sio 2:1\r" || seen[false] != okay {
		t.Errorf("state %v, bytes %v", state, seen)
	}
	s.Unplug()
	_, readErr := port.Read(make([]byte, 1))
	_, openErr := s.Open(t.Context(), 0)
	if readErr == nil || openErr == nil || s.Replug() != nil {
		t.Fatalf("while unplugged: %v, %v", readErr, openErr)
	}
	exchange(t, must(s.Open(t.Context(), 19200)), "bp 1\r", okay)
}

func TestTCP(t *testing.T) {
	s := runServer(t, Config{Readers: bpanReaders(5)})
	address := must(s.ServeTCP(t.Context(), "127.0.0.1:0"))
	for range 2 {
		conn := must(net.Dial("tcp", address.String()))
		exchange(t, conn, "@0/5:bp 1\r", okay5)
		conn.Close()
	}
}

func TestAHostThatDoesNotRead(t *testing.T) {
	s := runServer(t, Config{Readers: bpanReaders(5), Unpaced: true})
	idle := must(s.Open(t.Context(), 0)).(*port)
	for range 10_000 {
		must(s.Ask("swipe 5 1 2 3 4 5"))
	}
	s.With(func(time.Duration) {
		if idle.unread.Len() != maxBacklog {
			t.Errorf("%d bytes wait", idle.unread.Len())
		}
	})
}

func TestConsole(t *testing.T) {
	var shown []string
	runServer(t, Config{Readers: bpanReaders(5)}).Console(
		strings.NewReader("\ufeffpower 5 off\r\n"+strings.Repeat("x", 10_000)+"\n\n# note\nshow"),
		func(text string, err error) {
			if err != nil {
				text = err.Error()
			}
			if text != "" {
				shown = append(shown, text)
			}
		})
	if len(shown) != 2 || !strings.Contains(shown[0], "4096") || !strings.HasPrefix(shown[1], "reader 5: power off") {
		t.Errorf("got %q", shown)
	}
}
