package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	maxFiles   = 100         // under one name, so that a restart loop can't fill the disk
	maxPending = 1 << 20     // bytes that wait for the disk; past it, the capture gets a gap
	diskWait   = time.Second // what Create and Close give a disk that may hang
	fullNote   = "# The capture reached its size limit here.\n"
)

// Recorder writes a capture. Its methods are for any goroutine, and no port waits for the disk.
type Recorder struct {
	path    atomic.Pointer[string]
	dropped atomic.Uint64
	opened  chan error
	start   time.Time
	wake    chan struct{}
	done    chan struct{}
	err     error // of the writing; read it after done

	mu      sync.Mutex
	pending []byte
	room    int
	inGap   bool
	full    bool
	closed  bool
}

// Create starts a capture that only its owner can read, since it holds tag numbers.
// If the path is taken, by a FIFO too, it adds a number: door.txt, door-2.txt and so on.
func Create(path string) (*Recorder, error) {
	return start(path, func() (string, io.WriteCloser, error) { return createFile(path) }, MaxSize)
}

func createFile(path string) (name string, _ io.WriteCloser, _ error) {
	extension := filepath.Ext(path)
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return "", nil, fmt.Errorf("can't record to %s: it is a folder; name a file in it", path)
	}
	name = path
	for n := 2; n <= maxFiles+1; n++ {
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err == nil {
			return name, file, nil
		}
		if !errors.Is(err, fs.ErrExist) {
			return "", nil, fmt.Errorf("can't start a capture: %w; name a file in a folder that exists and can be written to", err)
		}
		name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, extension), n, extension)
	}
	return "", nil, fmt.Errorf("can't start a capture: there are %d like %s already; delete some, or choose another name", maxFiles, path)
}

// opener returns a capture's file and its name.
type opener func() (string, io.WriteCloser, error)

// start goes on without the file if opening it hangs.
func start(path string, open opener, limit int) (*Recorder, error) {
	r := &Recorder{start: time.Now(), wake: make(chan struct{}, 1), done: make(chan struct{}), opened: make(chan error, 1)}
	r.path.Store(&path)
	r.pending = fmt.Appendf(nil, "%s %s\n# Started %s. It holds tag numbers: keep it private.\n",
		magic, version, r.start.UTC().Format(time.RFC3339))
	r.room = limit - len(r.pending) - len(fullNote)
	r.wake <- struct{}{}
	go r.run(open)
	select {
	case err := <-r.opened:
		if err != nil {
			r.stop()
			return nil, err
		}
	case <-time.After(diskWait):
	}
	return r, nil
}

// Dropped is the number of lines that were left out because the disk fell behind or failed.
func (r *Recorder) Dropped() uint64 { return r.dropped.Load() }

// Path is the file's name, which has a number if the one asked for was taken.
func (r *Recorder) Path() string { return *r.path.Load() }

// Close writes what is left, and returns the first error of the recording. Wrapped ports work on.
func (r *Recorder) Close() error {
	r.stop()
	select {
	case <-r.done:
		return r.err
	case <-time.After(diskWait):
		return fmt.Errorf("the capture %s is incomplete: its disk does not answer", r.Path())
	}
}

func (r *Recorder) stop() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.closed {
		r.closed = true
		close(r.wake)
	}
}

func (r *Recorder) add(record Record) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || r.full {
		return
	}
	record.At = time.Since(r.start)
	text := record.appendTo(nil)
	behind := len(r.pending) >= maxPending
	if behind {
		r.countDropped(text)
		if r.inGap {
			return
		}
		text = Record{At: record.At, Kind: Gap}.appendTo(nil)
	}
	r.inGap = behind
	if r.room -= len(text); r.room < 0 {
		r.full, text = true, []byte(fullNote)
	}
	r.pending = append(r.pending, text...)
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *Recorder) countDropped(text []byte) { r.dropped.Add(uint64(bytes.Count(text, []byte("\n")))) }

func (r *Recorder) run(open opener) {
	defer close(r.done)
	name, file, err := open()
	if err == nil {
		r.path.Store(&name)
	}
	r.opened <- err
	for range r.wake {
		r.mu.Lock()
		text := r.pending
		r.pending = nil
		r.mu.Unlock()
		written := 0
		if err == nil && len(text) > 0 {
			written, err = file.Write(text)
		}
		r.countDropped(text[written:])
	}
	if file != nil {
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		r.err = fmt.Errorf("the capture %s is incomplete: %w", r.Path(), err)
	}
}
