package output

import (
	"fmt"
	"io"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
)

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func withNotice(out io.Writer) *Queue {
	return New(out, func(dropped uint64) { fmt.Fprintf(out, "dropped %d\n", dropped) })
}

func TestStalledOutputKeepsTheFirstLinesAndCountsTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got, want strings.Builder
		flow := make(chan struct{})
		q := withNotice(writerFunc(func(p []byte) (int, error) {
			<-flow
			return got.Write(p)
		}))
		const fit = maxWaiting / 1024
		for i := range fit + 7 {
			fmt.Fprintf(q, "%1023d\n", i)
			if i < fit {
				fmt.Fprintf(&want, "%1023d\n", i)
			}
		}
		close(flow)
		synctest.Wait()
		fmt.Fprintln(q, "next")
		q.Close()
		if q.Dropped() != 7 || got.String() != want.String()+"dropped 7\nnext\n" {
			t.Errorf("dropped %d, and the output ends in %q", q.Dropped(), got.String()[got.Len()-30:])
		}
	})
}

func TestFailedWritesAreCountedAndToldLater(t *testing.T) {
	var got strings.Builder
	q := withNotice(writerFunc(func(p []byte) (int, error) {
		if string(p) == "lost\n" {
			return 0, syscall.ENOSPC
		}
		return got.Write(p)
	}))
	for _, line := range []string{"lost", "lost", "kept"} {
		fmt.Fprintln(q, line)
	}
	q.Close()
	if got.String() != "kept\ndropped 2\n" {
		t.Errorf("got %q", got.String())
	}
}

func TestCloseGivesUpOnAStalledOutput(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		defer reader.Close()
		q := withNotice(writer)
		fmt.Fprintln(q, "last")
		q.Close()
		if fmt.Fprintln(q, "too late"); q.Dropped() != 1 {
			t.Errorf("dropped %d", q.Dropped())
		}
	})
}
