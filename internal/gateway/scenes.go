package gateway

import (
	"encoding/json"
	"strconv"
	"strings"
	"sync"

	"github.com/redbee-rfid/redbee/internal/gateway/door"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// Scenes are the readers' newest scenes, on their way to the disk. They ride with the events' own
// writes, so that a swipe costs no write more, and a flood only its last scene. Any goroutine may use them.
type Scenes struct {
	mu      sync.Mutex
	newest  map[int]door.Scene
	unsaved map[int]bool
}

func (s *Scenes) set(did int, scene door.Scene) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.newest == nil {
		s.newest, s.unsaved = map[int]door.Scene{}, map[int]bool{}
	}
	s.newest[did], s.unsaved[did] = scene, true
}

// Puts returns the scenes that have changed since the last call.
func (s *Scenes) Puts() (puts []storage.Put) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for did := range s.unsaved {
		put := storage.Put{Table: storage.Meta, Key: storage.ScenePrefix + strconv.Itoa(did)}
		if scene := s.newest[did]; !scene.Empty() {
			put.Value, _ = json.Marshal(scene) // plain structs always encode
		}
		puts = append(puts, put)
	}
	clear(s.unsaved)
	return puts
}

// Failed has all scenes written again, since a write has failed.
func (s *Scenes) Failed() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for did := range s.newest {
		s.unsaved[did] = true
	}
}

// LoadScenes returns the scenes of the last run. One that can't be read only costs a swipe too many.
func LoadScenes(store *storage.Store) (map[int]door.Scene, error) {
	scenes := map[int]door.Scene{}
	return scenes, store.Each(storage.Meta, func(key string, value []byte) error {
		var scene door.Scene
		if id, ok := strings.CutPrefix(key, storage.ScenePrefix); ok && json.Unmarshal(value, &scene) == nil {
			did, _ := strconv.Atoi(id) // no reader has the id 0
			scenes[did] = scene
		}
		return nil
	})
}
