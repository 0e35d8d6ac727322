package ops

import (
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/internal/credential"
)

func TestWhichPacketAnEnrolmentTakes(t *testing.T) {
	const whole, cut, other, known = "128 64 246 54 92", "128 64 24 54 92", "1 2 3 4 5", "9 9 9 9 19"
	for name, c := range map[string]struct {
		packets []string // 200 ms apart
		want    string
		atOnce  bool // with no wait for more packets
	}{
		"a held tag":              {[]string{whole, whole}, whole, true},
		"a quick swipe":           {[]string{whole}, whole, false},
		"the first lost a digit":  {[]string{cut, whole, whole}, whole, true},
		"and only one followed":   {[]string{cut, whole}, whole, false},
		"the second lost a digit": {[]string{whole, cut}, whole, false},
		"two lost the same digit": {[]string{whole, cut, cut}, whole, false},
		"two quick swipes":        {[]string{other, whole}, other, false},
		"a known tag lost one":    {[]string{known, "9 9 9 9 1", known}, "", false},
		"after a known tag":       {[]string{known, whole}, whole, false},
	} {
		var p packets
		seen, got, atOnce := map[string]bool{known: true}, "", false
		for i := 0; i < 20 && got == ""; i++ {
			now := time.Unix(0, 0).Add(time.Duration(i) * 200 * time.Millisecond)
			if i < len(c.packets) {
				tag, err := credential.ParseTag(c.packets[i])
				if err != nil {
					t.Fatal(err)
				}
				if p.hear(tag, now); !seen[c.packets[i]] {
					p.swiped(tag, now)
				}
				seen[c.packets[i]] = true
			}
			if tag, found := p.choose(now); found {
				got, atOnce = tag.TagText(), i < len(c.packets)
			}
		}
		if got != c.want || atOnce != c.atOnce {
			t.Errorf("%s: took %q (at once: %v), want %q (%v)", name, got, atOnce, c.want, c.atOnce)
		}
	}
}
