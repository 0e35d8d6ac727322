package ops_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// retained follows the last payload of each topic that is no event, as the broker retains them.
func (s *site) retained() func() string {
	var latest sync.Map
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker("tcp://" + s.BrokerAddress()))
	if token := client.Connect(); token.Wait() && token.Error() != nil {
		s.t.Fatal(token.Error())
	}
	s.t.Cleanup(func() { client.Disconnect(0) })
	client.Subscribe("#", 1, func(_ mqtt.Client, m mqtt.Message) {
		if !strings.Contains(m.Topic(), "/events/") && !strings.Contains(m.Topic(), "/late/") {
			latest.Store(m.Topic(), string(m.Payload()))
		}
	}).Wait()
	return func() (all string) {
		for _, payload := range latest.Range {
			all += payload.(string)
		}
		return all
	}
}

// filesWith returns the files of the data folder that hold a text, with how often.
func (s *site) filesWith(text string) map[string]int {
	found := map[string]int{}
	paths, _ := filepath.Glob(filepath.Join(s.dir, "*"))
	for _, path := range paths {
		// Closing a file would drop this process's locks on it, which SQLite holds.
		file, err := os.Open(path)
		if err != nil {
			s.t.Fatal(err)
		}
		s.t.Cleanup(func() { s.stop(); file.Close() })
		var data bytes.Buffer
		if _, err := data.ReadFrom(file); err != nil {
			s.t.Fatal(err)
		}
		if n := bytes.Count(data.Bytes(), []byte(text)); n > 0 {
			found[filepath.Base(path)] = n
		}
	}
	return found
}

func TestErasureLeavesNoTrace(t *testing.T) {
	t.Parallel()
	for _, removedFirst := range []bool{false, true} {
		s := newSite(t).furnish()
		retained := s.retained()
		s.swipe("5", "0A00BC614E") // before it is theirs
		s.must("tags/add", `{"uid":"0A00BC614E","person":"m4242","name":"Former name","label":"Their fob","groups":["members"]}`)
		s.must("tags/add", `{"uid":"0B05397FB1","person":"m4242","name":"Member 4242","blocked":true}`)
		s.swipe("5", "01026F6C3A")
		s.swipe("5", "0B05397FB1")
		s.swipe("5", "0A00BC614E")
		s.await("the name in a retained topic", func() bool { return strings.Contains(retained(), "Member 4242") })
		const kept = "redbee.db.before-restore-20270104-081500"
		if err := storage.BackupDir(t.Context(), s.dir, filepath.Join(s.dir, kept)); err != nil {
			t.Fatal(err)
		}
		if removedFirst {
			s.must("people/remove", `{"person":"m4242"}`)
		}
		counts, swipes := string(s.must("history/counts", ``).Result), list[api.Event](s, "history", `{"type":"swipe"}`).Total
		s.must("people/erase", `{"person":"m4242","dry_run":true}`)
		traces := []string{"m4242", "Member 4242", "Former name", "Their fob", "0A00BC614E", "0B05397FB1"}
		for _, trace := range traces {
			if len(s.filesWith(trace)) < 2 {
				t.Fatalf("before the erasure, %q is only in %v", trace, s.filesWith(trace))
			}
		}

		if message := s.must("people/erase", `{"person":"m4242"}`).Message; !strings.Contains(message, "Backups") || strings.Contains(message, kept) {
			t.Errorf("the message is %q", message)
		}
		for _, trace := range traces {
			if found := s.filesWith(trace); len(found) > 0 {
				t.Errorf("%q is still in %v", trace, found)
			}
		}
		for _, card := range []string{"0012345678", "0087654321"} {
			if found := s.filesWith(card); found[storage.FileName] != 1 || found[kept] != 1 {
				t.Errorf("%s should be in its tombstones alone, but is in %v", card, found)
			}
		}
		s.await("the name to leave the retained topics", func() bool { return !strings.Contains(retained(), "4242") })
		if got := string(s.must("history/counts", ``).Result); got != counts || list[api.Event](s, "history", `{"type":"swipe"}`).Total != swipes {
			t.Errorf("the counts went from %s to %s", counts, got)
		}
		if got := list[api.Event](s, "history", `{"person":"m007","type":"swipe"}`); got.Total != 1 || got.Items[0].UID == "" {
			t.Errorf("another's swipes are %+v", got)
		}
		if got := s.audit(`{"limit":1}`)[0]; got != "trustee people/erase 0: Erased a person." {
			t.Errorf("the audit ends with %q", got)
		}
		if r := s.call("people/erase", `{"person":"m4242"}`); r.Error != api.CodeNotFound {
			t.Errorf("a second erasure: %+v", r)
		}
		s.awaitLists()
		if stored := list[api.ListDiff](s, "sync/list", ``).Items[0].Stored; len(stored) != 1 {
			t.Errorf("the reader stores %+v", stored)
		}

		// The copy that was kept is still a backup, and the lost fob is blocked in it too.
		s.stop()
		for _, restore := range []bool{false, true} {
			if restore {
				if _, err := storage.Restore(s.dir, filepath.Join(s.dir, kept)); err != nil {
					t.Fatal(err)
				}
			}
			next := newSiteIn(t, s.dir)
			next.swipe("5", "0B05397FB1")
			if got := list[api.Event](next, "history", `{"type":"swipe"}`); got.Total != swipes+1 || got.Items[0].Reason != api.ReasonBlocked || got.Items[0].PersonName != "" {
				t.Errorf("restored %v: the lost fob got %+v, of %d swipes", restore, got.Items[0], got.Total)
			}
			next.stop()
		}
	}
}

func TestErasureCoversTheCopyOfAnUpgrade(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	sample, err := os.ReadFile("../app/testdata/format-1.db")
	if err != nil {
		t.Fatal(err)
	}
	const damaged = "redbee.db.damaged-20270104-081500"
	for name, data := range map[string][]byte{storage.FileName: sample, damaged: []byte("noise")} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s := newSiteIn(t, dir)
	swipe := list[api.Event](s, "history", `{"type":"swipe","granted":true}`).Items[0]
	if swipe.Person == "" || len(s.filesWith(swipe.PersonName)) < 2 {
		t.Fatalf("the sample's swipe is %+v", swipe)
	}
	if message := s.must("people/erase", `{"person":"`+swipe.Person+`"}`).Message; !strings.HasSuffix(message, ": "+damaged+".") {
		t.Errorf("the message is %q", message)
	}
	for _, trace := range []string{swipe.Person, swipe.PersonName, swipe.UID} {
		if found := s.filesWith(trace); len(found) > 0 {
			t.Errorf("%q is still in %v", trace, found)
		}
	}
}

func TestErasureWaitsForAMachineAndCoversItsSessions(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	s.must("readers/set", `{"did":7,"name":"Laser cutter","access":"gateway","pins":{"1":{"role":"machine"}}}`)
	s.must("tags/add", `{"uid":"0A00BC614E","person":"m4242","name":"Member 4242","readers":[7]}`)
	sessions := func() int { return list[api.Event](s, "history", `{"type":"session"}`).Total }
	s.await("the machine to be off", func() bool { return s.Board.Readers()[1].Machine.On != nil })
	// A tag counts as brought to a machine only after a spell in which the reader was heard without it.
	nextSwipe := time.Now().Add(3 * time.Second)
	s.await("the session", func() bool {
		started := sessions() == 1
		if !started && time.Now().After(nextSwipe) {
			_ = s.readers.Do("swipe 7 0A00BC614E") // if it fails, no session starts
			nextSwipe = time.Now().Add(4 * time.Second)
		}
		return started
	})
	if r := s.call("people/erase", `{"person":"m4242"}`); r.Error != api.CodeBusy {
		t.Fatalf("during a session: %+v", r)
	}
	s.must("readers/command", `{"did":7,"cmd":"stop"}`)
	s.await("its end", func() bool { return sessions() == 2 && s.Board.Readers()[1].Machine.Person == nil })
	s.must("people/erase", `{"person":"m4242"}`)
	for _, trace := range []string{"m4242", "Member 4242", "0A00BC614E"} {
		if found := s.filesWith(trace); len(found) > 0 || sessions() != 2 {
			t.Errorf("%q is still in %v, with %d events of the session", trace, found, sessions())
		}
	}
}

func TestErasureFindsEarlierKeysAndSparesAFobsEarlierHolder(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	const fob = "0A00BC614E"
	s.swipe("5", fob)
	for _, holder := range []string{`"person":"m11","name":"Member Eleven"`, `"person":"first-key","name":"4242, member"`} {
		var tag api.Tag
		if err := json.Unmarshal(s.must("tags/add", `{"card":"0012345678",`+holder+`}`).Result, &tag); err != nil {
			t.Fatal(err)
		}
		s.swipe("5", "01026F6C3A")
		s.swipe("5", fob)
		s.must("people/remove", `{"person":"`+tag.Person+`"}`)
	}
	s.must("tags/add", `{"card":"0012345678","name":"Member 4242"}`)
	s.swipe("5", "01026F6C3A")
	s.swipe("5", fob)
	s.must("tags/import", `{"csv":"person,name,card\nm4242,Member 4242,0012345678"}`)

	if message := s.must("people/erase", `{"person":"m4242"}`).Message; !strings.Contains(message, "with the key m11.") {
		t.Errorf("the message is %q", message)
	}
	for _, trace := range []string{"first-key", "4242, member", "ember 4242", "member-4242"} {
		if found := s.filesWith(trace); len(found) > 0 {
			t.Errorf("%q is still in %v", trace, found)
		}
	}
	if got := list[api.Event](s, "history", `{"uid":"`+fob+`","type":"swipe"}`); got.Total != 1 || got.Items[0].PersonName != "Member Eleven" {
		t.Errorf("the fob's swipes are %+v", got)
	}
}

func TestErasureFindsAnEarlierKeyThatNeverSwiped(t *testing.T) {
	t.Parallel()
	s := newSite(t).furnish()
	s.must("people/add", `{"person":"m11","name":"Member 4242"}`)
	s.must("people/add", `{"person":"m12","name":"Member 42420"}`)
	s.must("people/remove", `{"person":"m11"}`)
	s.must("people/remove", `{"person":"m12"}`)
	s.must("tags/add", `{"card":"0012345678","name":"Member 4242"}`)
	s.must("tags/import", `{"csv":"person,name,card\nm4242,Member 4242,0012345678"}`)
	if left := list[api.Person](s, "people/list", `{"left":true}`).Items; len(left) != 2 || left[0].Person != "m11" || left[1].Person != "m12" {
		t.Errorf("those who have left are %+v", left)
	}

	if message := s.must("people/erase", `{"person":"m4242"}`).Message; !strings.Contains(message, "with the key m11.") {
		t.Errorf("the message is %q", message)
	}
	if found := s.filesWith("member-4242"); len(found) > 0 {
		t.Errorf("the made-up key is still in %v", found)
	}
	if got := list[api.AuditEntry](s, "audit", `{"person":"m11"}`); got.Total != 2 {
		t.Errorf("the namesake's entries are %+v", got)
	}
}
