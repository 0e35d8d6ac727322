package seeded

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/gateway"
	"github.com/redbee-rfid/redbee/internal/sim"
)

// editOnBadDisk changes a member while the disk fails. The watcher holds the swipe to the new rules.
func (d *doorRun) editOnBadDisk(did int, m *member) {
	d.setDisk(pick(d.rng, diskFull, diskHangs))
	before := d.run.service.Current().Revision()
	err := d.change(m)
	if changed := d.run.service.Current().Revision() != before; changed && (err == nil || apierr.Code(err) != api.CodeStorage) {
		d.fatalf("STORED: an edit that the disk has not taken was answered with %v", err)
	}
	d.do("swipe %d %v", did, m.tag)
	d.presented(did, m)
	d.watch(time.Second)
	d.setDisk(diskWorks)
}

func blockEdit(tag sim.Tag) func(*directory.Edit) error {
	return func(e *directory.Edit) error {
		return second(e.SetTag(api.TagChange{TagNumber: number(tag), Blocked: api.Some(true)}))
	}
}

func TestABlockIsInForceWhileTheDiskHangs(t *testing.T) {
	s := twoLists(t)
	s.addTag(tagNo(1), `"readers":[5]`)
	s.wait(time.Second)
	s.setDisk(diskHangs)
	var answer error
	s.run.startEdit(blockEdit(tagNo(1)), func(err error) { answer = err })
	s.expect("swipe", s.swipe(5, tagNo(1)), api.ReasonBlocked)
	s.wait(time.Second)
	s.expect("stored, answer", []any{s.stores(5, tagNo(1)), answer}, []any{false, nil})
	s.wait(diskPatience)
	s.expect("answer", apierr.Code(answer), api.CodeStorage)
}

func TestTheSameBlockAgainIsNoSuccessOnAFullDisk(t *testing.T) {
	s := twoLists(t)
	s.addTag(tagNo(1), `"readers":[5]`)
	s.setDisk(diskFull)
	for range 2 {
		s.expect("answer", apierr.Code(s.block(tagNo(1), true)), api.CodeStorage)
	}
	s.diskState = diskWorks
	s.must(s.block(tagNo(1), true))
	s.kill()
	s.start()
	s.wait(3 * time.Second)
	s.expect("after a kill", s.swipe(5, tagNo(1)), api.ReasonBlocked)
}

func TestNoTagReachesAReaderBeforeTheDisk(t *testing.T) {
	s := twoLists(t)
	s.setDisk(diskHangs)
	s.run.startEdit(func(e *directory.Edit) error {
		return second(e.AddTag(api.TagChange{TagNumber: number(tagNo(1))}))
	}, func(error) {})
	s.wait(diskPatience / 2)
	s.expect("stored, in sync", []bool{s.stores(5, tagNo(1)), s.run.states[5].Sync.InSync}, []bool{false, false})
}

func TestAListCommandIsAnsweredOnceTheDirectoryHasStoredIt(t *testing.T) {
	for _, command := range []string{"rm " + tagNo(1).String(), "del", "ctl!"} {
		s := twoLists(t)
		s.addTag(tagNo(1), `"readers":[5]`)
		s.wait(time.Second)
		s.swipe(5, tagNo(1))
		s.amendDelay = 10 * time.Second
		s.command(5, command, ok)
		s.kill()
		s.start()
		s.wait(time.Minute)
		s.expect(command, []any{s.stores(5, tagNo(1)), s.swipe(5, tagNo(1))}, []any{false, api.ReasonOtherReader})
	}
}

func TestAStopWaitsForTheDirectory(t *testing.T) {
	s := twoLists(t)
	s.addTag(tagNo(1), `"readers":[5]`)
	s.wait(time.Second)
	s.amendDelay = 2 * time.Second
	s.send(5, "rm "+tagNo(1).String())
	s.wait(500 * time.Millisecond)
	s.stop()
	s.start()
	s.wait(time.Minute)
	s.expect("stored", s.stores(5, tagNo(1)), false)
}

func TestANewIDIsStoredWholeOrNotAtAll(t *testing.T) {
	for killAt := time.Duration(0); killAt < 2*time.Second; killAt += diskTime / 2 {
		s := twoLists(t)
		s.addTag(tagNo(1), `"person":"p","readers":[5]`)
		s.wait(time.Second)
		s.amendDelay = time.Second
		o := s.send(5, "did 9")
		s.wait(killAt)
		s.kill()
		dir, err := directory.Load(s.each)
		s.must(err)
		people, _ := dir.People(api.Search{}, directory.Moment{})
		moved := people.Items[0].Readers[0] == 9
		s.expect("old record, new record", []bool{s.disk["readers"]["5"] != nil, s.disk["readers"]["9"] != nil}, []bool{!moved, moved})
		s.expect("ok only once it is stored", o.code == ok && !moved, false)
		if killAt > 1900*time.Millisecond {
			s.expect("in the end", o.code, ok)
		}
	}
}

func TestEventsSayWhoSentTheCommand(t *testing.T) {
	s := door(t, strikeOnly)
	for i, text := range []string{"open", "unlock", "lock", "sio 1:1", "lockdown", "lock"} {
		command, err := gateway.ParseCommand(api.Command{Cmd: text})
		s.must(err)
		command.By = fmt.Sprint("keeper", i)
		s.run.core.Command(s.clocks(), 5, command, func(any, error) {})
		s.run.pump()
		s.wait([]time.Duration{5 * time.Second, time.Second}[min(i, 1)])
	}
	var got []string
	for _, e := range s.events {
		got = append(got, cmp.Or(e.Action, e.Type)+" "+e.By)
	}
	s.expectList("events", got, "unlocked keeper0", "locked ", "unlocked keeper1", "locked keeper2",
		"unlocked keeper3", "lockdown keeper4", "locked keeper4", "lockdown keeper5")
}

func TestABlockedFobOnAReaderThatDecidesAloneIsAProblem(t *testing.T) {
	readers := bpanReaders(5)
	readers[0].Tags = []sim.Tag{tagNo(1)}
	s := running(t, sim.Config{Readers: readers})
	s.addTag(tagNo(1), "")
	s.expect("before", len(s.run.problems), 0)
	s.must(s.block(tagNo(1), true))
	s.expect("blocked", s.hasProblem("Reader 5 decides alone, and still opens"), true)
	s.command(5, "rm "+tagNo(1).String(), ok)
	s.wait(time.Second)
	s.expect("removed", len(s.run.problems), 0)
}
