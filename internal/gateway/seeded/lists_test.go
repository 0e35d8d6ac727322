package seeded

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/sim"
)

const bothDoors = `"readers":[5,7]`

func twoLists(t *testing.T) *site {
	s := door(t, `"access":"gateway"`)
	s.configure(7, `"access":"gateway"`)
	return s
}

// verdicts waits for the lists to settle, and then tries a tag at both readers.
func (s *site) verdicts(tag sim.Tag) []string {
	s.wait(5 * time.Second)
	return []string{s.swipe(5, tag), s.swipe(7, tag)}
}

func TestARemovalGoesAheadOfTheFilling(t *testing.T) {
	s := door(t, `"access":"gateway"`)
	s.must(s.run.edit(func(e *directory.Edit) error {
		for n := range 100 {
			s.must(second(e.AddTag(api.TagChange{TagNumber: number(tagNo(n))})))
		}
		return nil
	}))
	s.wait(500 * time.Millisecond)
	lost := s.reader(5).Tags[0]
	s.must(s.block(lost, true))
	s.wait(150 * time.Millisecond)
	s.expect("stored, in sync", []bool{s.stores(5, lost), s.run.states[5].Sync.InSync}, []bool{false, false})
	s.wait(10 * time.Second)
	s.expect("sync", *s.run.states[5].Sync, api.SyncState{Stored: new(48), Wanted: 48, InSync: true, People: 99, OfflinePeople: 48})
	s.expect("writes", s.reader(5).Writes, sim.Writes{St: 49, Rm: 1})

	s.commands = nil
	s.addTag(tagNo(200), `"priority":true,"until":"2027-01-04"`)
	s.wait(10 * time.Second)
	sent := s.sent()
	s.expect("for a priority tag", []any{len(sent), sent[0][:2], sent[1]}, []any{2, "rm", "st " + tagNo(200).String()})
	s.wait(12*time.Hour + 2*time.Minute)
	s.expect("after its last day", s.stores(5, tagNo(200)), false)
}

func TestAMissedRemovalOutlastsRestarts(t *testing.T) {
	s := twoLists(t)
	s.addTag(tagNo(1), bothDoors)
	s.wait(time.Second)
	s.net.SetRadio(s.now, sim.Radio{Loss: 1})
	s.must(s.run.edit(func(e *directory.Edit) error { return e.RemoveTag(number(tagNo(1))) }))
	s.wait(time.Hour)
	s.expect("in sync", s.run.states[5].Sync.InSync, false)
	s.kill()
	s.net.SetRadio(s.now, sim.Radio{})
	s.start()
	s.expectList("verdicts", s.verdicts(tagNo(1)), api.ReasonUnknown, api.ReasonUnknown)
	s.expect("stored", s.stores(5, tagNo(1)) || s.stores(7, tagNo(1)), false)
}

func TestAListThatIsMisreadAgainAndAgainLetsNoOneIn(t *testing.T) {
	s := door(t, `"access":"gateway"`)
	member, misread := sim.Tag{1, 37, 200, 0, 1}, sim.Tag{1, 38, 200, 0, 1}
	s.addTag(member, "")
	s.wait(time.Second)
	misreads := 0
	s.garble = func(data []byte) []byte {
		if misreads < 7 && bytes.Contains(data, []byte("1 37 ")) {
			misreads++
			return bytes.Replace(data, []byte("1 37 "), []byte("1 38 "), 1)
		}
		return data
	}
	s.command(5, "rst", ok)
	s.wait(time.Minute)
	s.expect("misreads, stored, verdict", []any{misreads, s.reader(5).Tags, s.swipe(5, misread)}, []any{7, []sim.Tag{member}, api.ReasonUnknown})
}

func TestChangesAtTheReaderGoIntoTheDirectory(t *testing.T) {
	tag := tagNo(1)
	for _, way := range []struct{ save, remove string }{{"sav", "del"}, {"st", "rm"}, {"sv", "del last"}, {"st", "ctl!"}} {
		s := twoLists(t)
		change := func(how string) {
			switch how {
			case "sav", "del":
				s.do("%s 5", how)
				s.swipe(5, tag)
			case "st", "rm":
				s.command(5, how+" "+tag.String(), ok)
			default:
				s.swipe(5, tag)
				s.command(5, strings.TrimSuffix(how, " last"), ok)
			}
		}
		change(way.save)
		s.expectList(way.save, s.verdicts(tag), api.ReasonAllowed, api.ReasonOtherReader)
		s.command(7, "st "+tag.String(), ok)
		change(way.remove)
		s.expectList(way.remove, s.verdicts(tag), api.ReasonOtherReader, api.ReasonAllowed)
		s.expect("stored", []bool{s.stores(5, tag), s.stores(7, tag)}, []bool{false, true})
	}
}

func TestABlockedFobCannotBeSavedAgain(t *testing.T) {
	s := twoLists(t)
	s.addTag(tagNo(1), `"blocked":true`)
	s.command(5, "st "+tagNo(1).String(), api.CodeForbidden)
	s.command(5, "ctl", api.CodeNeedsForce)
	s.do("sav 5")
	s.swipe(5, tagNo(1))
	s.expectList("verdicts", s.verdicts(tagNo(1)), api.ReasonBlocked, api.ReasonBlocked)
	s.expect("stored", s.stores(5, tagNo(1)), false)
}

func TestFoundTagsAreAdoptedForTheirReaderOnly(t *testing.T) {
	readers := bpanReaders(5, 7)
	readers[0].Tags, readers[1].Tags = []sim.Tag{tagNo(1), tagNo(2)}, []sim.Tag{tagNo(2)}
	s := running(t, sim.Config{Readers: readers})
	s.configure(5, `"access":"gateway"`)
	s.configure(7, `"access":"gateway"`)
	s.expectList("on one", s.verdicts(tagNo(1)), api.ReasonAllowed, api.ReasonOtherReader)
	s.expectList("on both", s.verdicts(tagNo(2)), api.ReasonAllowed, api.ReasonAllowed)
	s.expectList("commands", s.sent(), "bp 1", "bp 1")
}

func TestAPrintedNumberLearnsItsFirstByte(t *testing.T) {
	s := twoLists(t)
	s.must(s.run.edit(func(e *directory.Edit) error {
		return second(e.AddTag(decode[api.TagChange](s, `{"card":"0040856634","name":"Blue fob","priority":true}`)))
	}))
	s.expect("problems", len(s.run.problems) == 2 && strings.Contains(s.run.problems[0], "Blue fob"), true)
	fob, twin := sim.Tag{128, 64, 246, 54, 92}, sim.Tag{129, 64, 246, 54, 92}
	s.expect("swipe", s.swipe(5, fob), api.ReasonAllowed)
	s.swipe(5, fob) // its second packet
	s.expectList("another first byte", s.verdicts(twin), api.ReasonUnknown, api.ReasonUnknown)
	s.expect("stored, problems", []any{s.stores(7, fob), len(s.run.problems)}, []any{true, 0})
}

func TestARestoredBackupWritesNothingUntilItIsAccepted(t *testing.T) {
	s := twoLists(t)
	s.do("power 5 off")
	s.addTag(tagNo(1), `"readers":[5]`)
	s.kill()
	s.put("meta", "restored", []byte("true"))
	s.do("power 5 on")
	s.start()
	s.wait(time.Hour)
	diff := s.run.core.Diffs()[0]
	s.expect("diff", []any{s.stores(5, tagNo(1)), diff.Paused, diff.Read, len(diff.Add)}, []any{false, true, true, 1})
	s.must(s.run.edit(func(e *directory.Edit) error { return e.Accept() }))
	s.wait(time.Second)
	s.expect("accepted", []any{s.stores(5, tagNo(1)), len(s.disk["meta"]["restored"])}, []any{true, 0})
}

func TestAWornOutListIsNotHammered(t *testing.T) {
	s := running(t, sim.Config{Readers: bpanReaders(5), Quirks: sim.Quirks{WearLimit: 1}})
	s.configure(5, `"access":"gateway"`)
	s.addTag(tagNo(1), "")
	s.addTag(tagNo(2), "")
	s.wait(time.Hour)
	if writes := s.reader(5).Writes.St; writes > 30 || s.run.states[5].Sync.InSync {
		s.fatalf("%d writes in an hour, and sync is %+v", writes, s.run.states[5].Sync)
	}
}
