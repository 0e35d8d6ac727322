package capture

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/text/encoding/unicode"
)

const sample = `redbee-capture 1
# A note.
0.000000 open 9600 baud
0.250000 host "fw\r"
0.262000 reader "\r\n1.0.0\r\n>\xff"
`

var sampleRecords = []Record{
	{Kind: Open, Baud: 9600},
	{At: 250 * time.Millisecond, Kind: Host, Data: []byte("fw\r")},
	{At: 262 * time.Millisecond, Kind: Reader, Data: []byte("\r\n1.0.0\r\n>\xff")},
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// loopback reads back what was written to it.
type loopback struct{ bytes.Buffer }

func (*loopback) Close() error { return nil }

func TestEveryByteComesBack(t *testing.T) {
	all := []byte("\u201c\u00a0")
	for b := range 256 {
		all = append(all, byte(b))
	}
	recorder := must(Create(filepath.Join(t.TempDir(), "door.txt")))
	port := recorder.Wrap(new(loopback), 19200)
	must(port.Write(all))
	if got := must(io.ReadAll(port)); !bytes.Equal(got, all) {
		t.Errorf("the port gave %q", got)
	}
	if err := errors.Join(port.Close(), recorder.Close(), recorder.Close()); err != nil {
		t.Fatal(err)
	}
	must(port.Write(all))

	records, data := must(Load(recorder.Path())).Records, map[Kind][]byte{}
	for _, record := range records {
		data[record.Kind] = append(data[record.Kind], record.Data...)
	}
	if records[0].Baud != 19200 || records[len(records)-1].Kind != Close || !bytes.Equal(data[Host], all) || !bytes.Equal(data[Reader], all) {
		t.Errorf("got %v", records)
	}
	for line := range bytes.Lines(must(os.ReadFile(recorder.Path()))) {
		if len(line) > 72 && line[0] != '#' {
			t.Errorf("mail would wrap %q", line)
		}
	}
	if mode := must(os.Stat(recorder.Path())).Mode(); mode != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("mode %v", mode)
	}
}

func TestCreateKeepsOlderCaptures(t *testing.T) {
	path := filepath.Join(t.TempDir(), "door.txt")
	if err := os.WriteFile(path, []byte("older"), 0o600); err != nil {
		t.Fatal(err)
	}
	for i := range maxFiles - 1 {
		recorder := must(Create(path))
		if recorder.Close() != nil || i == 0 && filepath.Base(recorder.Path()) != "door-2.txt" {
			t.Fatalf("recorded to %s", recorder.Path())
		}
	}
	if _, err := Create(path); err == nil || string(must(os.ReadFile(path))) != "older" {
		t.Errorf("past the limit: %v", err)
	}
}

func newRecorder(path string, file io.WriteCloser, limit int) *Recorder {
	return must(start(path, func() (string, io.WriteCloser, error) { return path, file, nil }, limit))
}

func TestADiskThatHangsDelaysNeitherStartNorStopAndItsLossIsCounted(t *testing.T) {
	for _, hangsAt := range []string{"open", "write"} {
		synctest.Test(t, func(t *testing.T) {
			disk, file := io.Pipe()
			answers := make(chan struct{})
			recorder := must(start("", func() (string, io.WriteCloser, error) {
				if hangsAt == "open" {
					<-answers
				}
				return "", file, nil
			}, MaxSize))
			port := recorder.Wrap(new(loopback), 9600)
			const commands = 50_000
			for range commands {
				must(port.Write([]byte("@0/5:sio 1:1\r")))
			}
			if err := recorder.Close(); err == nil || !strings.Contains(err.Error(), "does not answer") {
				t.Errorf("hanging at %s: got %v", hangsAt, err)
			}
			close(answers)
			kept := len(must(Parse(disk)).Records) - len([]Kind{Open, Gap})
			if dropped := int(recorder.Dropped()); dropped == 0 || kept+dropped != commands {
				t.Errorf("hanging at %s: %d of %d lines were kept, and %d counted as dropped", hangsAt, kept, commands, dropped)
			}
		})
	}
}

func TestRecordingStopsAtItsLimit(t *testing.T) {
	var file loopback
	recorder := newRecorder("", &file, 1000)
	port := recorder.Wrap(new(loopback), 9600)
	for range 100 {
		must(port.Write([]byte("fw\r")))
	}
	if recorder.Close() != nil || file.Len() > 1000 || !strings.HasSuffix(file.String(), "\"fw\\r\"\n"+fullNote) {
		t.Errorf("%d bytes: %s", file.Len(), &file)
	}
}

func TestAStuckDiskHoldsNothingUp(t *testing.T) {
	disk, file := io.Pipe()
	recorder := newRecorder("", file, MaxSize)
	port := recorder.Wrap(new(loopback), 9600)
	for range 2000 {
		must(port.Write(bytes.Repeat([]byte("x"), 1000)))
	}
	go recorder.Close()
	records := must(Parse(disk)).Records
	if last := records[len(records)-1]; last.Kind != Gap {
		t.Errorf("it ends in %v", last)
	}
}

func TestAFailedDiskIsReported(t *testing.T) {
	disk, file := io.Pipe()
	disk.Close()
	if err := newRecorder("", file, MaxSize).Close(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestFilesAsPeopleSendThem(t *testing.T) {
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		return must(unicode.UTF16(order, bom).NewEncoder().String(sample))
	}
	for name, text := range map[string]string{
		"as written":      sample,
		"Notepad":         "\ufeff" + strings.ReplaceAll(sample, "\n", " \t\r\n"),
		"CR":              strings.ReplaceAll(sample, "\n", "\r"),
		"UTF-16":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, no mark": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"no last break":   strings.TrimSpace(sample),
		"power cut":       sample + "\x00\x00\x00",
		"mail":            "Hello,\n\n> " + strings.ReplaceAll(sample, "\n", "\n> ") + "\n-- \nMember 42\nThe club\n",
		"word processor":  strings.NewReplacer(` "`, "\u00a0\u201c", `"`, "\u201d").Replace(sample),
	} {
		if got, err := Parse(strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, Capture{Records: sampleRecords}) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestALineCutAnywhereIsLeftOut(t *testing.T) {
	for _, line := range []string{`1.5 reader "a\"b\r"`, "1.5 open 115200 baud"} {
		for end := 1; end < len(line); end++ {
			got, err := Parse(strings.NewReader(sample + line[:end]))
			if err != nil || !reflect.DeepEqual(got, Capture{Records: sampleRecords, CutLine: 6}) {
				t.Errorf("%s: %v, %v", line[:end], got, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "must start with",
		"0.1 close\n" + sample:             "line 1: this is not a whole capture",
		"redbee-capture 2\n":               "update redbee",
		sample + "0.3 host fw\n0.4 close":  "line 6",
		sample + "0.1 close\n":             "line 6: its time",
		sample + "1 host \"\\q\"\n2 close": "not quoted",
	} {
		if _, err := Parse(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q in it", text, err, want)
		}
	}
}
