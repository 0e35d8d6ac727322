//go:build e2e

package tools

import (
	"encoding/json"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/e2e/rig"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const allEvents = "redbee/+/events/+"

func TestReplayedCaptureGivesTheSameEvents(t *testing.T) {
	t.Parallel()
	stored := []sim.Tag{{128, 64, 246, 54, 92}}
	for mode, readers := range map[string][]sim.ReaderConfig{
		"bpan":   {{ID: 5, BPAN: true, BootPrompt: true, Tags: stored}, {ID: 7, BPAN: true}},
		"direct": {{ID: 5, BootPrompt: true, Tags: stored}},
	} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			const hold = "REDBEE_HOLD_TIME=1s" // well above the repeats of a resting tag, on a busy machine too
			file, link := filepath.Join(t.TempDir(), "door.txt"), filepath.Join(t.TempDir(), "replay")
			first := rig.NewSite(t, sim.Config{Readers: readers, Quirks: sim.Quirks{UnsetPinsReport: true}}, hold, "REDBEE_CAPTURE_FILE="+file)
			other := readers[len(readers)-1].ID
			first.Up(5, other)
			count := 0
			act := func(events int, format string, args ...any) {
				first.Readers.Type(format, args...)
				count += events
				first.Sub.WaitCount(allEvents, count)
			}
			act(2, "swipe 5 %v", stored[0])
			act(1, "rest %d 15 84 36 18 14", other)
			rig.Eventually(t, "the tag to repeat", func() bool { return strings.Count(first.Readers.ToHost(), "15 84 36 18 14") > 3 })
			act(1, "lift %d", other)
			act(0, `raw "\xfe\x80 junk\r\n"`)
			act(1, "pin 5 2 1")
			act(1, "rfp %d 0", other)
			act(0, "power 5 off")
			act(1, "power 5 on")
			first.Stop()
			first.Sub.Sync()
			recorded := essence(t, first.Sub.Messages(allEvents))
			rig.Says(t, recorded, `"stored":true`, `"stored":false`, `"lift"`, `"pin"`, `"rf"`, `"boot"`)

			replay := rig.StartProcess(t, rig.Command(t, nil, "sim", "--replay", file, "--link", link))
			replay.WaitOutput("REDBEE_SERIAL_PORT=")
			broker := rig.StartBroker(t)
			sub := broker.Subscribe(t, "#")
			second := rig.StartGateway(t, "REDBEE_SERIAL_PORT="+link, broker.Setting(), hold)
			replay.WaitOutput("The capture has ended")
			sub.WaitCount(allEvents, count)
			second.Stop()
			sub.Sync()
			rig.Equal(t, "the events of the replay", essence(t, sub.Messages(allEvents)), recorded)
		})
	}
}

// essence is a line for each event, without its id and times. It names a swipe by its place in the list.
func essence(t *testing.T, messages []rig.Message) (lines string) {
	places := map[string]string{}
	for i, message := range messages {
		event := rig.Decode[api.Event](t, message.Payload)
		places[event.ID] = strconv.Itoa(i)
		event.Swipe = places[event.Swipe]
		event.ID, event.Time, event.HeldMS = "", api.Time{}, nil
		line, err := json.Marshal(event)
		rig.Must(t, err)
		lines += message.Topic + " " + string(line) + "\n"
	}
	return lines
}
