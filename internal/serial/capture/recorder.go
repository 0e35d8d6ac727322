package capture

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

const (
	maxFiles   = 100     // under one name, so that a restart loop can't fill the disk
	maxPending = 1 << 20 // bytes that wait for the disk; past it, the capture gets a gap
	fullNote   = "# The capture reached its size limit here.\n"
)

// Recorder writes a capture. Its methods are for any goroutine, and only Close waits for the disk.
type Recorder struct {
	path  string
	start time.Time
	wake  chan struct{}
	done  chan struct{}
	err   error // of the writing; read it after done

	mu      sync.Mutex
	pending []byte
	room    int
	inGap   bool
	full    bool
	closed  bool
}

// Create starts a capture that only its owner can read, since it holds tag numbers.
// If the path is taken, it adds a number: door.txt, door-2.txt and so on.
func Create(path string) (*Recorder, error) {
	extension := filepath.Ext(path)
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("can't record to %s: it is a folder; name a file in it", path)
	}
	name := path
	for n := 2; n <= maxFiles+1; n++ {
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err == nil {
			return newRecorder(name, file, MaxSize), nil
		}
		if !errors.Is(err, fs.ErrExist) {
			return nil, fmt.Errorf("can't start a capture: %w; name a file in a folder that exists and can be written to", err)
		}
		name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, extension), n, extension)
	}
	return nil, fmt.Errorf("can't start a capture: there are %d like %s already; delete some, or choose another name", maxFiles, path)
}

func newRecorder(path string, file io.WriteCloser, limit int) *Recorder {
	r := &Recorder{path: path, start: time.Now(), wake: make(chan struct{}, 1), done: make(chan struct{})}
	r.pending = fmt.Appendf(nil, "%s %s\n# Started %s. It holds tag numbers: keep it private.\n",
		magic, version, r.start.UTC().Format(time.RFC3339))
	r.room = limit - len(r.pending) - len(fullNote)
	r.wake <- struct{}{}
	go r.writeTo(file)
	return r
}

// Path is the file's name, which has a number if the one asked for was taken.
func (r *Recorder) Path() string { return r.path }

// Wrap returns a port that works like the given one, and whose traffic is recorded.
func (r *Recorder) Wrap(port io.ReadWriteCloser, baud int) io.ReadWriteCloser {
	r.add(Record{Kind: Open, Baud: baud})
	return &recordedPort{port: port, recorder: r}
}

// Close writes what is left, and returns the first error of the recording. Wrapped ports work on.
func (r *Recorder) Close() error {
	r.mu.Lock()
	if !r.closed {
		r.closed = true
		close(r.wake)
	}
	r.mu.Unlock()
	<-r.done
	return r.err
}

func (r *Recorder) add(record Record) {
	r.mu.Lock()
	defer r.mu.Unlock()
	behind := len(r.pending) >= maxPending
	if r.closed || r.full || behind && r.inGap {
		return
	}
	if r.inGap = behind; behind {
		record = Record{Kind: Gap}
	}
	record.At = time.Since(r.start)
	text := record.appendTo(nil)
	if r.room -= len(text); r.room < 0 {
		r.full, text = true, []byte(fullNote)
	}
	r.pending = append(r.pending, text...)
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *Recorder) writeTo(file io.WriteCloser) {
	defer close(r.done)
	var err error
	for range r.wake {
		r.mu.Lock()
		text := r.pending
		r.pending = nil
		r.mu.Unlock()
		if err == nil && len(text) > 0 {
			_, err = file.Write(text)
		}
	}
	if err = errors.Join(err, file.Close()); err != nil {
		r.err = fmt.Errorf("the capture %s is incomplete: %w", r.path, err)
	}
}

type recordedPort struct {
	port     io.ReadWriteCloser
	recorder *Recorder
	closed   sync.Once
}

func (p *recordedPort) Read(b []byte) (int, error) {
	n, err := p.port.Read(b)
	if n > 0 {
		p.recorder.add(Record{Kind: Reader, Data: b[:n]})
	}
	return n, err
}

// Write records first, or a quick reply could get into the file before its command.
func (p *recordedPort) Write(b []byte) (int, error) {
	p.recorder.add(Record{Kind: Host, Data: b})
	return p.port.Write(b)
}

func (p *recordedPort) Close() error {
	p.closed.Do(func() { p.recorder.add(Record{Kind: Close}) })
	return p.port.Close()
}
