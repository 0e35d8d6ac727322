package web

import "testing"

func TestZoneName(t *testing.T) {
	for tz, want := range map[string]string{
		"":                         "UTC",
		"Europe/London":            "Europe/London",
		":Asia/Tokyo":              "Asia/Tokyo",
		"/opt/zoneinfo/Asia/Tokyo": "Asia/Tokyo",
		"/opt/a-copy-of-some-zone": "",
	} {
		t.Setenv("TZ", tz)
		if got := zoneName(); got != want {
			t.Errorf("TZ=%q: got %q, want %q", tz, got, want)
		}
	}
}
