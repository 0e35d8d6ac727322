//go:build e2e

package rig

import (
	"bytes"
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// markTopic starts the topics of Sync, which no Subscriber shows.
const markTopic = "rig-mark/"

// Message is what mosquitto_sub printed.
type Message struct {
	Topic, Payload string
	Retained       bool // replayed by the broker, to a subscriber that came later
	QoS            int
	At             time.Time
}

// Subscriber is a running mosquitto_sub. Its methods take a topic, or a filter with + and #.
type Subscriber struct {
	*Process

	t      testing.TB
	client Client
	mark   string
	taken  map[string]int
	inbox  inbox
}

// Subscribe starts mosquitto_sub, and returns once it has the retained messages.
func (c Client) Subscribe(t testing.TB, filters ...string) *Subscriber {
	t.Helper()
	s := &Subscriber{t: t, client: c, mark: markTopic + rand.Text(), taken: map[string]int{}}
	args := []string{"-F", "%r %q %x %t", "-t", s.mark}
	for _, filter := range filters {
		args = append(args, "-t", filter)
	}
	cmd := c.command(t, "mosquitto_sub", args...)
	cmd.Stdout = &s.inbox
	s.Process = StartProcess(t, cmd)
	showOnFailure(t, "mosquitto_sub", s.String)
	s.Sync()
	return s
}

// Sync waits until it has all that the broker took before, also after a restart of the broker.
func (s *Subscriber) Sync() {
	s.t.Helper()
	token := rand.Text()
	var sent time.Time
	Eventually(s.t, "mosquitto_sub to catch up", func() bool {
		if time.Since(sent) > 200*time.Millisecond {
			s.client.Publish(s.t, s.mark, token)
			sent = time.Now()
		}
		s.inbox.mu.Lock()
		defer s.inbox.mu.Unlock()
		return slices.Contains(s.inbox.marks, token)
	})
}

// Messages returns those that have come so far.
func (s *Subscriber) Messages(filter string) (found []Message) {
	s.inbox.mu.Lock()
	defer s.inbox.mu.Unlock()
	for _, m := range s.inbox.messages {
		if matches(filter, m.Topic) {
			found = append(found, m)
		}
	}
	return found
}

// WaitCount waits until n or more have come, and returns them all.
func (s *Subscriber) WaitCount(filter string, n int) (found []Message) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprintf("message %d on %s", n, filter), func() bool {
		found = s.Messages(filter)
		return len(found) >= n
	})
	return found
}

// Next waits for the first message that Next has not yet returned for this very filter.
func (s *Subscriber) Next(filter string) Message {
	s.t.Helper()
	s.taken[filter]++
	return s.WaitCount(filter, s.taken[filter])[s.taken[filter]-1]
}

// Wait waits for any message, old or new, whose payload holds all the parts.
func (s *Subscriber) Wait(filter string, parts ...string) (found Message) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprintf("%s with %q", filter, parts), func() bool {
		return slices.ContainsFunc(s.Messages(filter), func(m Message) bool {
			found = m
			return m.Has(parts...)
		})
	})
	return found
}

// WaitLatest waits until the newest message holds all the parts. It suits a status or a state.
func (s *Subscriber) WaitLatest(filter string, parts ...string) (latest Message) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprintf("the latest %s to have %q", filter, parts), func() bool {
		all := s.Messages(filter)
		if len(all) > 0 {
			latest = all[len(all)-1]
		}
		return len(all) > 0 && latest.Has(parts...)
	})
	return latest
}

// String lists all messages.
func (s *Subscriber) String() string {
	var text strings.Builder
	for _, m := range s.Messages("#") {
		fmt.Fprintf(&text, "%s %s %.300s\n", m.At.Format("04:05.000"), m.Topic, m.Payload)
	}
	return text.String() + s.Output()
}

// Has tells whether the payload holds all the parts.
func (m Message) Has(parts ...string) bool { return Contains(m.Payload, parts...) }

func matches(filter, topic string) bool {
	for {
		want, filterRest, filterGoesOn := strings.Cut(filter, "/")
		level, topicRest, topicGoesOn := strings.Cut(topic, "/")
		switch {
		case want == "#":
			return true
		case want != "+" && want != level:
			return false
		case !filterGoesOn || !topicGoesOn:
			return filterGoesOn == topicGoesOn || filterRest == "#"
		}
		filter, topic = filterRest, topicRest
	}
}

// inbox parses the output of mosquitto_sub.
type inbox struct {
	mu       sync.Mutex
	partial  []byte
	messages []Message
	marks    []string
}

func (in *inbox) Write(p []byte) (int, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for piece := range bytes.Lines(p) {
		in.partial = append(in.partial, piece...)
		if line, whole := bytes.CutSuffix(in.partial, []byte("\n")); whole {
			if err := in.add(string(line)); err != nil {
				return 0, err
			}
			in.partial = in.partial[:0]
		}
	}
	return len(p), nil
}

func (in *inbox) add(line string) error {
	fields := strings.SplitN(line, " ", 4)
	if len(fields) < 4 {
		return fmt.Errorf("mosquitto_sub printed %q", line)
	}
	payload, err := hex.DecodeString(fields[2])
	if strings.HasPrefix(fields[3], markTopic) {
		in.marks = append(in.marks, string(payload))
		return err
	}
	in.messages = append(in.messages, Message{
		Topic: fields[3], Payload: string(payload), Retained: fields[0] == "1", QoS: int(fields[1][0] - '0'), At: time.Now(),
	})
	return err
}
