package bridge

import (
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const (
	// travelTime is how long a garage door may take to reach its contact. A press meanwhile would stop it.
	travelTime       = 20 * time.Second
	maxGarageCommand = 32
)

// garages remembers the last press of each opener.
type garages struct {
	mu      sync.Mutex
	presses map[int]press
}

type press struct {
	toOpen bool
	at     time.Time
}

func newGarages() *garages { return &garages{presses: map[int]press{}} }

// parseGarageCommand knows "garage open" and "garage close". Home Assistant's cover needs them,
// since it sends the same payload wherever the door is, and an opener's button toggles.
func parseGarageCommand(payload []byte) (wantOpen, ok bool) {
	if len(payload) > maxGarageCommand {
		return false, false
	}
	command := strings.Join(strings.Fields(strings.ToLower(string(payload))), " ")
	return command == "garage open", command == "garage open" || command == "garage close"
}

// moveGarage presses the opener, unless the door is where it is wanted or on its way there.
func (s *session) moveGarage(did string, wantOpen, retained bool, respond func(api.Response)) {
	answer := func(response api.Response) {
		response.Cmd = "garage"
		respond(response)
	}
	refuse := func(code, format string, args ...any) {
		answer(api.Response{Error: code, Message: fmt.Sprintf(format, args...)})
	}
	reader := s.garageReader(did)
	switch {
	case retained:
		refuse(api.CodeRetained, "the broker replayed a retained command: clear it, and publish without the retain flag")
	case !s.HomeAssistant.Commands:
		refuse(api.CodeForbidden, "REDBEE_MQTT_CONTROL forbids commands")
	case reader == nil:
		refuse(api.CodeInvalid, "reader %s needs a pin with the role opener, and one with the role contact", did)
	case !reader.Online || reader.Door == nil || reader.Door.Open == nil:
		refuse(api.CodeOffline, "it is not known whether the door of reader %s is open: wait until the reader answers", did)
	case *reader.Door.Open == wantOpen:
		answer(api.Response{OK: true})
	case !s.garages.begin(reader.DID, wantOpen, time.Now()):
		refuse(api.CodeBusy, "the door of reader %s may still be moving: wait %v, or send open to press the opener anyway", did, travelTime)
	default:
		s.Handler.Command(did, []byte("open"), false, func(response api.Response) {
			if !response.OK && response.Error != api.CodeTimeout { // after a timeout it may have run
				s.garages.end(reader.DID)
			}
			answer(response)
		})
	}
}

func (s *session) garageReader(did string) *api.ReaderState {
	for _, reader := range s.States.Readers() {
		if strconv.Itoa(reader.DID) != did {
			continue
		}
		roles := map[string]bool{}
		for _, pin := range reader.Settings.Pins {
			roles[pin.Role] = true
		}
		if roles[api.RoleOpener] && roles[api.RoleContact] {
			return reader
		}
	}
	return nil
}

// begin notes a press, unless the last one may still be moving the door the same way.
func (g *garages) begin(did int, toOpen bool, now time.Time) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if last, ok := g.presses[did]; ok && last.toOpen == toOpen && now.Sub(last.at) < travelTime {
		return false
	}
	g.presses[did] = press{toOpen, now}
	return true
}

func (g *garages) end(did int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.presses, did)
}
