package sim

import (
	"testing"
	"time"
)

// BenchmarkThreeMinutes is one run of a door simulation: a command every second and a swipe every five.
func BenchmarkThreeMinutes(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		n := New(Config{Readers: bpanReaders(5, 7, 9), Radio: Radio{Loss: 0.1, Jitter: 10 * ms}})
		for now := time.Duration(0); now < 3*time.Minute; now += time.Second {
			n.Write(now, []byte("@0/5:sio 1:1\r"))
			if now%(5*time.Second) == 0 {
				_ = n.Swipe(now, 7, blue)
			}
			for due, ok := n.Next(); ok; due, ok = n.Next() {
				n.Advance(due)
			}
		}
	}
}
