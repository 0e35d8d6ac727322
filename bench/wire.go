//go:build linux

package main

import (
	"fmt"
	"time"

	"github.com/redbee-rfid/redbee/internal/sim"
)

// What follows is the time that the bytes and the protocol's waits take at 9600 baud, with a host that
// takes none.
const (
	wireBaud  = 9600
	thinkTime = 2 * time.Millisecond // from a command's last byte until a simulated reader acts
	unlock    = "sio 1:1"
)

func onWire(text string) time.Duration {
	return time.Duration(len(text)) * 10 * time.Second / wireBaud
}

func swipePacket(did int, tag sim.Tag) string { return fmt.Sprintf("@%d/0:T:NACK %s\r\n>", did, tag) }

// commandTime is from a command's first byte until reader 1 acts on it.
func commandTime(command string) time.Duration { return onWire("@0/1:"+command+"\r") + thinkTime }

func replyTime(reply string) time.Duration { return onWire("\r\n@1/0:" + reply + "\r\n>") }

func listReply(tags []string) (reply string) {
	for _, tag := range tags {
		reply += tag + ","
	}
	return reply + "ACK"
}

// wireToFind is a ping and its answers. Each answer waits for its slot, and for the one before.
func wireToFind(readers int) (end time.Duration) {
	for id := 1; id <= readers; id++ {
		slot := onWire("@0:ping\r") + time.Duration(id*50+200)*time.Millisecond
		end = max(end, slot) + onWire(fmt.Sprintf("@%d: #RFIDReader:%[1]d:1.0.0:(c)2010 RoboticsConnection.com\r\n>", id))
	}
	return end
}

// wireToWrite is an st for each tag, and two reads of the list.
func wireToWrite(tags []sim.Tag) (total time.Duration) {
	var list []string
	for _, tag := range tags {
		list = append(list, tag.String())
		total += commandTime("st "+tag.String()) + replyTime("ACK")
	}
	return total + 2*(commandTime("ls")+replyTime(listReply(list)))
}

// exchange is a command that the host began to send at some time, and its reply.
type exchange struct {
	at             time.Duration
	command, reply string
}

// wireBesideRestingTag is wireToUnlock for a swipe that may have to wait for another reader's packet.
// It leaves out the clearing line, which a reader that starts afresh at "@" would not need.
func wireBesideRestingTag(swipe, resting sim.SwipeEvent) time.Duration {
	lineFree := resting.At + onWire(swipePacket(resting.ID, resting.Tag))
	return max(0, lineFree-swipe.At) + wireToUnlock(swipe.At, swipe.Tag, nil)
}

// wireToUnlock is from a swipe at a time until the strike moves. A reader takes no command before it has
// answered the one in flight, and that answer shares the line with the swipe.
func wireToUnlock(at time.Duration, tag sim.Tag, inFlight *exchange) time.Duration {
	swipe := onWire(swipePacket(1, tag))
	free := at + swipe
	if inFlight != nil {
		ready, reply := inFlight.at+commandTime(inFlight.command), replyTime(inFlight.reply)
		if at < ready {
			free = max(at+swipe, ready) + reply
		} else {
			free = max(at, ready+reply) + swipe
		}
	}
	return free + commandTime(unlock) - at
}

// wireToLockDown is an sio to each door, back to back. The replies come the other way meanwhile, each after the one before.
// It leaves out the clearing line.
func wireToLockDown(doors int) (end time.Duration) {
	var sent time.Duration
	for did := 1; did <= doors; did++ {
		sent += onWire(fmt.Sprintf("@0/%d:sio 1:0\r", did))
		end = max(end, sent+thinkTime) + onWire(fmt.Sprintf("\r\n@%d/0:ACK\r\n>", did))
	}
	return end
}
